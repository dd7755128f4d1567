package io.freshcast.system.programs;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.freshcast.emulator.host.Lan;
import io.freshcast.emulator.host.Tools;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;

/**
 * Dire Wolf modems at 9,600 bit/s on one audio channel. Each hears the sum of the others and noise,
 * and only noise while it sends.
 */
final class AudioChannel implements AutoCloseable {
  static final int FIRST_PORT = 8101;

  private static final int RATE = 48_000;
  private static final int BLOCK = RATE / 200;
  private static final double NOISE = 1500;

  private record Modem(Process process, RandomAccessFile pipe, FileInputStream audio) {}

  private final List<Modem> modems = new ArrayList<>();
  private final ScheduledExecutorService mixer = Executors.newSingleThreadScheduledExecutor();
  private final Random random = new Random(1);

  /** Dire Wolf listens on every interface, so the modems run on the gateway of a {@link Lan}. */
  AudioChannel(Lan lan, Path folder, int count) throws IOException {
    for (int n = 0; n < count; n++) {
      Path pipe = folder.resolve("audio" + n);
      Tools.run(List.of("mkfifo", pipe.toString()));
      RandomAccessFile open = new RandomAccessFile(pipe.toFile(), "rw");
      Path alsa =
          Files.writeString(
              folder.resolve("alsa" + n),
              "pcm.tx { type file slave.pcm { type null } file \"" + pipe + "\" format raw }\n");
      Path config =
          Files.write(
              folder.resolve("direwolf" + n),
              List.of(
                  "ADEVICE stdin tx",
                  "ARATE " + RATE,
                  "CHANNEL 0",
                  "MYCALL N0CALL-" + (n + 1),
                  "MODEM 9600",
                  "KISSPORT " + (FIRST_PORT + n),
                  "AGWPORT 0",
                  "TXDELAY 2",
                  "TXTAIL 1",
                  "SLOTTIME 1",
                  "PERSIST 128"));
      ProcessBuilder builder =
          new ProcessBuilder(
                  lan.on(
                      Lan.GATEWAY,
                      Tools.find("direwolf"),
                      "-t",
                      "0",
                      "-q",
                      "hd",
                      "-c",
                      config.toString()))
              .redirectErrorStream(true)
              .redirectOutput(folder.resolve("direwolf" + n + ".log").toFile());
      builder.environment().put("ALSA_CONFIG_PATH", alsa.toString());
      modems.add(new Modem(builder.start(), open, new FileInputStream(open.getFD())));
    }
    mixer.scheduleAtFixedRate(this::mix, 0, 1000 * BLOCK / RATE, MILLISECONDS);
  }

  @Override
  public void close() throws IOException {
    mixer.shutdownNow();
    for (Modem modem : modems) {
      modem.process().destroyForcibly();
      modem.pipe().close();
    }
  }

  private void mix() {
    try {
      List<short[]> sent = new ArrayList<>();
      for (Modem modem : modems) {
        byte[] bytes = new byte[2 * BLOCK];
        modem.pipe().readFully(bytes, 0, Math.min(bytes.length, modem.audio().available() & ~1));
        short[] samples = new short[BLOCK];
        ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN).asShortBuffer().get(samples);
        sent.add(samples);
      }
      for (int n = 0; n < modems.size(); n++) {
        boolean listens = Arrays.equals(sent.get(n), new short[BLOCK]);
        ByteBuffer heard = ByteBuffer.allocate(2 * BLOCK).order(ByteOrder.LITTLE_ENDIAN);
        for (int at = 0; at < BLOCK; at++) {
          double level = NOISE * random.nextGaussian();
          for (short[] other : sent) {
            level += listens ? other[at] / 2.0 : 0;
          }
          heard.putShort((short) Math.max(-Short.MAX_VALUE, Math.min(Short.MAX_VALUE, level)));
        }
        modems.get(n).process().getOutputStream().write(heard.array());
        modems.get(n).process().getOutputStream().flush();
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
