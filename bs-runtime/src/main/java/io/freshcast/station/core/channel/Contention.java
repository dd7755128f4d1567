package io.freshcast.station.core.channel;

/**
 * Tells a queue of the station's own from one that other traffic keeps full, such as a TCP
 * download: only its own goes away when it pauses. Yielding to the other would leave the station
 * nothing, so it then holds half of the rate that it had, and looks again now and then.
 */
final class Contention {
  private static final int FAILED_DRAINS = 3;
  private static final long HOLD_NS = 10_000_000_000L;

  /** A delay that stays through so many looks is taken for the path's own. */
  private static final int LOOKS_TO_ACCEPT = 6;

  /** The queue at the last drain, or 0 if it has been seen to go. */
  private double drainedNs;

  private int failedDrains;
  private int looks;
  private long holdUntilNs;

  /** The pace before the present run of drains that failed. */
  private double ownNsPerByte;

  boolean isContended() {
    return looks > 0;
  }

  /** Whether the rate is held, whatever the queue. */
  boolean holds(long nowNs) {
    return nowNs < holdUntilNs;
  }

  double heldNsPerByte() {
    return 2 * ownNsPerByte;
  }

  boolean hasLasted() {
    return looks >= LOOKS_TO_ACCEPT;
  }

  /** The station is about to cut a rate of {@code nsPerByte} and drain a queue. */
  void onDrain(double queueNs, double toleranceNs, double nsPerByte, long nowNs) {
    boolean failed = drainedNs > 0 && queueNs > Math.max(drainedNs / 2, 2 * toleranceNs);
    failedDrains = failed ? failedDrains + 1 : 0;
    ownNsPerByte = failed || isContended() ? ownNsPerByte : nsPerByte;
    drainedNs = queueNs;
    if (failedDrains >= (isContended() ? 1 : FAILED_DRAINS)) {
      looks++;
      holdUntilNs = nowNs + HOLD_NS;
      drainedNs = 0;
    }
  }

  void onQueueGone() {
    drainedNs = 0;
    holdUntilNs = 0;
    looks = 0;
  }
}
