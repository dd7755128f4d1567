package io.freshcast.system.programs;

import static org.assertj.core.api.Assertions.assertThat;

import io.freshcast.agent.core.Delivery;
import io.freshcast.agent.core.Effects;
import io.freshcast.agent.core.HeldValue;
import io.freshcast.agent.core.Identity;
import io.freshcast.agent.core.Memory;
import io.freshcast.agent.core.v1.Version1Agent;
import io.freshcast.agent.state.State;
import io.freshcast.agent.state.StateFormat;
import io.freshcast.input.BadInput;
import io.freshcast.input.Credentials;
import io.freshcast.input.TextFile;
import io.freshcast.modem.AirtimeFile;
import io.freshcast.modem.Kiss;
import io.freshcast.platform.ClockReading;
import io.freshcast.protocol.Epoch;
import io.freshcast.protocol.Group;
import io.freshcast.protocol.Rejected;
import io.freshcast.protocol.radio.DutyCycle;
import io.freshcast.protocol.radio.RadioParameters;
import io.freshcast.protocol.v1.FrameCodec;
import io.freshcast.protocol.v1.RecordReader;
import io.freshcast.protocol.v1.handshake.Hello;
import io.freshcast.station.config.Config;
import io.freshcast.system.support.Child;
import io.freshcast.system.support.Site;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.zip.CRC32C;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A bounded Jazzer run over each parser that reads what strangers send or people type. */
class FuzzIT {
  private static final String CONFIG =
      """
      slot: 10 ms
      bit-rate: 256kbit/s
      policy: fifo
      limits: {max-payload: 1KiB}
      store: {flush-interval: 2s}
      users:
        - &a {name: a, topics: [a/+, "b/#"], key-file: key, weight: 2, success-probability: 90%}
        - {<<: *a, name: b}
      """;

  @RegisterExtension final Site site = new Site();

  /** Anything but {@link Rejected} is a finding. */
  public static final class Frames {
    private Frames() {}

    public static void fuzzerTestOneInput(byte[] input) {
      for (int parser = 0; parser < 3; parser++) {
        try {
          switch (parser) {
            case 0 -> FrameCodec.decode(input);
            case 1 -> Hello.parse(input);
            default -> {
              for (RecordReader records = new RecordReader(input); records.next(); ) {}
            }
          }
        } catch (Rejected expected) {
          // The next parser gets its turn.
        }
      }
    }
  }

  /** Anything but {@link BadInput} is a finding. */
  public static final class Configs {
    private Configs() {}

    public static void fuzzerTestOneInput(byte[] input) throws IOException {
      try {
        String text = TextFile.read(new ByteArrayInputStream(input), 1 << 20, "fuzz").text();
        Config.parse(Path.of("fuzz.yaml"), text);
      } catch (BadInput expected) {
        // It names the cause.
      }
    }
  }

  /** It must not throw, and each frame that it gives must survive being written and read again. */
  public static final class KissLines {
    private KissLines() {}

    public static void fuzzerTestOneInput(byte[] input) {
      new Kiss(
              frame -> {
                List<byte[]> again = new ArrayList<>();
                byte[] line = Kiss.encode(frame);
                new Kiss(
                        again::add,
                        skip -> {
                          throw new AssertionError(skip);
                        })
                    .read(line, line.length);
                assertThat(again).containsExactly(frame);
              },
              skip -> {})
          .read(input, input.length);
    }
  }

  /**
   * The input is read as a file, and as records whose checksums are right. An agent must start from
   * what is read, and write it back whole.
   */
  public static final class StateFiles {
    private StateFiles() {}

    public static void fuzzerTestOneInput(byte[] input) {
      AirtimeFile.restore(
          input, new DutyCycle(RadioParameters.DEFAULT), true, new ClockReading(1, 1, 1, true));
      for (byte[] file : List.of(input, withChecksums(input))) {
        State state = new State();
        StateFormat.read(file, "u", state);
        new Version1Agent(
            new Identity("u", new byte[32], 1),
            new Effects() {
              @Override
              public void send(int station, byte[] datagram) {}

              @Override
              public void joined(int station, Group group, RadioParameters radio) {}

              @Override
              public void deliver(Delivery delivery) {}

              @Override
              public Memory memory() {
                return state;
              }
            },
            new SplittableRandom(1),
            0);
        assertThat(StateFormat.read(state.takeSnapshot("u"), "u", new State()))
            .isEqualTo(StateFormat.Outcome.WHOLE);
      }
    }

    private static byte[] withChecksums(byte[] input) {
      ByteBuffer file = ByteBuffer.wrap(input.clone());
      for (int at = 0, length;
          at + 8 < input.length
              && (length = file.getInt(at)) > 0
              && length <= input.length - at - 8;
          at += 8 + length) {
        CRC32C crc = new CRC32C();
        crc.update(input, at + 8, length);
        file.putInt(at + 4, (int) crc.getValue());
      }
      return file.array();
    }
  }

  @ParameterizedTest
  @ValueSource(classes = {Frames.class, Configs.class, KissLines.class, StateFiles.class})
  void jazzerFindsNothing(Class<?> target) throws Exception {
    Credentials.createKey(site.file("key"));
    Files.writeString(Files.createDirectory(site.file("corpus")).resolve("config"), CONFIG);
    State state = new State();
    state.put(new HeldValue(new Epoch(1, 2, 3), 4, 4, false, new Delivery("t", 4, new byte[3], 1)));
    state.setHandled("t", "exec", 4);
    Files.write(site.file("corpus/state"), state.takeSnapshot("u"));
    Files.write(site.file("corpus/kiss"), Kiss.encode(new byte[] {1, (byte) 0xc0}));
    Files.writeString(
        site.file("corpus/modem"),
        "modem: {device: 'tcp://127.0.0.1:1', duty-cycle: 1%, max-frame: 200B, lora:"
            + " {spreading-factor: 9, bandwidth: 250kHz, coding-rate: 4/6}}\n");
    // With an empty hosts file, no name that the fuzzer invents is ever looked up on the network.
    Child jazzer =
        site.run(
            Path.of(System.getProperty("java.home"), "bin", "java"),
            "-Djdk.net.hosts.file=/dev/null",
            "-cp",
            System.getProperty("java.class.path"),
            "com.code_intelligence.jazzer.Jazzer",
            "--target_class=" + target.getName(),
            "--instrumentation_includes=io.freshcast.**",
            "--disabled_hooks=com.code_intelligence.jazzer.sanitizers.FilePathTraversal",
            "-seed=1",
            "-max_total_time=" + Integer.getInteger("freshcast.fuzz.seconds", 12),
            "corpus");
    jazzer.succeeds();
    System.out.println(jazzer.awaitMatch("(Done \\d+ runs.*)"));
  }
}
