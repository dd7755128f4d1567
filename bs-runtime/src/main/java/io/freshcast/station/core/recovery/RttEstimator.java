package io.freshcast.station.core.recovery;

/**
 * A smoothed round trip and its deviation, as in RFC 6298, but that the deviation starts at a
 * quarter of the first sample.
 */
final class RttEstimator {
  private static final long LONGEST_NS = 60_000_000_000L;

  /** A handshake that took longer has more likely met a stall than a long path. */
  private static final long LONGEST_GUESS_NS = 3_000_000_000L;

  private static final long LEAST_USUAL_GUESS_NS = 50_000_000;

  private long smoothedNs;
  private long deviationNs;
  private boolean guessed = true;

  /** Starts from a handshake's round trip. That includes slow arithmetic, so it is soon dropped. */
  void guess(long sampleNs) {
    restart(Math.min(sampleNs, LONGEST_GUESS_NS));
    guessed = true;
  }

  void sample(long sampleNs) {
    long boundedNs = Math.min(Math.max(0, sampleNs), LONGEST_NS);
    if (guessed) {
      guessed = false;
      restart(boundedNs);
    } else {
      deviationNs += (Math.abs(boundedNs - smoothedNs) - deviationNs) / 4;
      smoothedNs += (boundedNs - smoothedNs) / 8;
    }
  }

  private void restart(long sampleNs) {
    smoothedNs = sampleNs;
    deviationNs = sampleNs / 4;
  }

  /** What a round trip may be expected to take. A guess can be far too low. */
  long usualNs() {
    return guessed ? Math.max(smoothedNs, LEAST_USUAL_GUESS_NS) : smoothedNs;
  }

  long smoothedNs() {
    return smoothedNs;
  }

  /** The time-out of RFC 6298, section 2, with {@code leastMarginNs} as its G. */
  long timeoutNs(long leastMarginNs) {
    return smoothedNs + Math.max(4 * deviationNs, leastMarginNs);
  }
}
