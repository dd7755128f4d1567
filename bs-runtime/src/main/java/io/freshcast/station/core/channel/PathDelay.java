package io.freshcast.station.core.channel;

/**
 * The round trip of one path when nothing waits on it: the least that was seen, adjusted for
 * airtime. What a sample has above that is a queue.
 */
public final class PathDelay {
  /** The most by which two crystals differ. */
  private static final double DRIFT = 2e-4;

  private static final double WRAP_NS = 0x1p32 * 1_000;

  private final Witness witness = new Witness();
  private long leastNs = Long.MAX_VALUE;

  /** The size of the exchange that was quickest, and the part of its time that was airtime. */
  private int bytes;

  private double airNs;
  private int epoch;

  /**
   * The delay one way with no queue, plus the offset between the two clocks. It is of a datagram of
   * a known size, so that it stays true when the learnt rate changes.
   */
  private double offsetNs;

  private int offsetBytes;

  private long offsetAtNs = Long.MIN_VALUE;

  public Witness witness() {
    return witness;
  }

  /** Whether it has had a sample since the paths were last taken to have changed. */
  boolean isKnown(int currentEpoch) {
    return epoch == currentEpoch && leastNs != Long.MAX_VALUE;
  }

  long leastNs() {
    return leastNs;
  }

  /**
   * The round trip of an exchange of so many bytes. A larger one, or one on a channel that has
   * slowed, is allowed a share of its extra airtime. A smaller one gets no discount, because a
   * learnt rate that is too low would then make a long path look like a queue.
   */
  double baseNs(int exchangeBytes, double nsPerByte, double allowedShare) {
    airNs = Math.min(airNs, bytes * nsPerByte);
    return leastNs + allowedShare * Math.max(0, exchangeBytes * nsPerByte - airNs);
  }

  /** The part of the least round trip that was not airtime. */
  double beyondAirNs(double nsPerByte) {
    return leastNs - Math.min(airNs, bytes * nsPerByte);
  }

  void sample(long rttNs, int exchangeBytes, double nsPerByte, int currentEpoch) {
    if (!isKnown(currentEpoch) || rttNs < leastNs) {
      epoch = currentEpoch;
      leastNs = rttNs;
      bytes = exchangeBytes;
      airNs = Math.min((double) rttNs, exchangeBytes * nsPerByte);
    }
  }

  /**
   * Narrows a round trip's excess to the part that was on the way down. An answer may wait for many
   * reasons, such as its own retries, and only the way down has the station's queue.
   *
   * <p>Both excesses are upper bounds of that queue, so the lesser counts. The offset is let drift
   * the way that overstates it, and each round trip pulls it back, so the clocks need never agree.
   */
  double downlinkPart(double excessNs, Sample sample, double nsPerByte) {
    if (sample.arrivalUs() == Sample.NO_CLOCK) {
      return excessNs;
    }
    Departure sent = sample.sent();
    double delayNs = sample.arrivalUs() * 1e3 - sent.sentNs;
    double downNs = excessNs;
    if (offsetAtNs != Long.MIN_VALUE) {
      double aboveNs =
          Math.IEEEremainder(delayNs - offsetNs, WRAP_NS) - (sent.bytes - offsetBytes) * nsPerByte;
      downNs =
          Math.max(0, Math.min(excessNs, aboveNs + DRIFT * Math.abs(sent.sentNs - offsetAtNs)));
    }
    offsetNs = delayNs - downNs;
    offsetBytes = sent.bytes;
    offsetAtNs = sent.sentNs;
    return downNs;
  }

  /** The agent's clock starts anew with each connection. */
  public void forgetClock() {
    offsetAtNs = Long.MIN_VALUE;
  }

  void lengthen(long byNs) {
    leastNs += byNs;
  }
}
