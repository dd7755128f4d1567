package io.freshcast.agent.modem;

import static java.util.Objects.requireNonNullElse;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.freshcast.agent.core.Effects;
import io.freshcast.agent.runtime.Link;
import io.freshcast.agent.runtime.Log;
import io.freshcast.input.Quantities;
import io.freshcast.input.Spelling;
import io.freshcast.modem.Kiss;
import io.freshcast.modem.Modem;
import io.freshcast.modem.ModemSettings;
import io.freshcast.protocol.Group;
import io.freshcast.protocol.radio.RadioParameters;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.file.Path;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import org.jspecify.annotations.Nullable;

/** An agent's modem. It joins whichever station knows its name and key. */
public final class ModemLink implements Link {
  private static final int MOST_UNREAD = 256;
  private static final byte[] WAKE_UP = {};

  private final BlockingQueue<byte[]> arrived = new ArrayBlockingQueue<>(MOST_UNREAD);
  private final long startNs = System.nanoTime();
  private final RadioParameters given;
  private final Modem modem;
  private final Log log;
  private volatile boolean toldOfLimit;

  public ModemLink(ModemSettings settings, Path airtimeFile, Log log) throws IOException {
    this.log = log;
    given = settings.radio();
    modem = new Modem(settings, airtimeFile, /* learns= */ true, new Reader());
    modem.start();
  }

  @Override
  public int stations() {
    return 1;
  }

  @Override
  public RadioParameters radio() {
    return modem.dutyCycle().radio();
  }

  @Override
  public void send(int station, byte[] datagram) {
    long nowNs = System.nanoTime() - startNs;
    boolean limited =
        !modem.send(datagram, nowNs)
            && modem.dutyCycle().leftNs(nowNs) < radio().airNs(datagram.length);
    if (limited && !toldOfLimit) {
      log.line(
          true,
          "the duty cycle is spent; sending nothing until some of it is back, within an hour"
              + (radio().modulation() == null
                  ? ". Give --spreading-factor, or hellos are charged as LoRa's slowest"
                  : ""));
    }
    toldOfLimit = limited;
  }

  @Override
  public void onJoined(int station, @Nullable Group group, @Nullable RadioParameters told) {
    modem.setRadio(given.with(requireNonNullElse(told, given)), System.nanoTime() - startNs);
    log.line(
        false,
        "joined a station through "
            + modem.device()
            + (radio().isLimited()
                ? ", with a duty cycle of " + Quantities.plain(100 * radio().dutyCycle()) + "%"
                : ""));
    if (radio().isLimited() && radio().modulation() == null) {
      log.line(
          true,
          "neither the station nor an option gives the modulation, so frames are charged as LoRa's"
              + " slowest");
    }
  }

  @Override
  public String advice(int station, Effects.Trouble trouble) {
    return switch (trouble) {
      case CANNOT_JOIN ->
          "no station answers through "
              + modem.device()
              + ", still trying. Check that both radios have the same frequency and settings, that"
              + " the station's config has this name and key, and that its status shows no wait for"
              + " the duty cycle";
      case HEARS_NOTHING, STATION_SILENT -> "the station has stopped answering; still trying";
      case NOT_HEARD ->
          "hears the station, but it does not answer, so lost values are not repaired. Check this"
              + " device's transmitter";
      case REASSEMBLY_FULL -> TOO_MANY_LARGE_VALUES;
    };
  }

  @Override
  public @Nullable String problem() {
    return !modem.isUp()
        ? "the modem is not open"
        : toldOfLimit ? "this device's duty cycle is spent" : null;
  }

  @Override
  public void read(long waitNs, Receiver receiver) throws IOException {
    try {
      byte[] frame = arrived.poll(waitNs, NANOSECONDS);
      if (frame != null && frame.length > 0) {
        receiver.receive(frame);
      }
    } catch (InterruptedException e) {
      throw new InterruptedIOException();
    }
  }

  @Override
  public void wakeUp() {
    arrived.offer(WAKE_UP);
  }

  @Override
  public void close() {
    modem.close();
  }

  private final class Reader implements Modem.Listener {
    private long skipped;

    @Override
    public void onFrame(byte[] frame) {
      arrived.offer(frame);
    }

    /** It tells of the 1st, the 10th, the 100th and so on. */
    @Override
    public void onSkipped(Kiss.Skip why) {
      if (Long.toString(++skipped).matches("10*")) {
        log.line(
            true,
            "skipped so far on the modem's line: "
                + skipped
                + " (the last: "
                + Spelling.name(why)
                + "). If that grows, check the baud rate, and that the modem is in KISS mode");
      }
    }

    @Override
    public void onNews(boolean warning, String text) {
      log.line(warning, text);
    }
  }
}
