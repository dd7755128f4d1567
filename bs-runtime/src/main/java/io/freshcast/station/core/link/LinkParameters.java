package io.freshcast.station.core.link;

import io.freshcast.protocol.radio.RadioParameters;
import org.jspecify.annotations.Nullable;

/**
 * What is fixed about a link.
 *
 * @param datagramBytes the largest datagram that it takes
 * @param headerBytes what it adds to each datagram
 * @param radio null unless it is a modem
 */
public record LinkParameters(int datagramBytes, int headerBytes, @Nullable RadioParameters radio) {
  /** A modem's frames have no headers of their own. */
  public static LinkParameters ofModem(RadioParameters radio) {
    return new LinkParameters(radio.maxFrameBytes(), 0, radio);
  }

  public boolean isModem() {
    return radio != null;
  }

  public boolean hasDutyCycle() {
    return radio != null && radio.isLimited();
  }

  /** The share of the time in which the station may send. */
  public double dutyCycle() {
    return radio == null ? 1 : radio.dutyCycle();
  }

  /** The time in which the duty cycle earns a packet of so many bytes, or 0 if there is none. */
  public double earnedInNs(double linkBytes) {
    return radio == null ? 0 : radio.earnedInNs(linkBytes);
  }
}
