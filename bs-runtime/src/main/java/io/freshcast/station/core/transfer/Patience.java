package io.freshcast.station.core.transfer;

import io.freshcast.station.core.timer.TimerHeap;
import java.util.function.DoubleSupplier;

/**
 * Says how long an outdated large value stays on the air for those who still lack it, while others
 * are <i>held up</i>: they could be sent the newer one. An agent keeps only one version's
 * fragments, so those who are cut off must start again.
 *
 * <p>Let E be the time that it took until the first user had the value. To cut off a user that has
 * a share f of the value costs that user about f·E, and to go on costs each user that is held up
 * the same time. So after each user that finishes, the transfer waits until the two costs are
 * equal, which is the usual rule for renting or buying. A weak user's f counts for less, as it is
 * unlikely to finish in that time.
 *
 * <p>A weak user would then never get a value that changes all the time. So each transfer that cuts
 * someone off saves up a tenth of its E, and once the savings are large enough, one transfer spends
 * them on waiting. If that was too short, the next saves twice as much. The constants were found by
 * experiment, in {@code StragglerTest}.
 */
final class Patience {
  private static final double SAVED_SHARE = 0.1;

  /** Savings are first spent when they reach so many times E. */
  private static final double FIRST_SPEND = 2;

  private final long burstNs;
  private boolean isBegun;
  private double sendingNs;
  private long heldSinceNs = TimerHeap.NEVER;
  private int waiting = Integer.MAX_VALUE;
  private long deadlineNs;
  private boolean spends;

  // These pass from each transfer of a feed to the next.
  private double savedNs;
  private double spendAt = FIRST_SPEND;

  /**
   * {@code burstNs} stands for E if all the packets left at the same instant. With an E of 0,
   * nothing would ever be saved.
   */
  Patience(long burstNs) {
    this.burstNs = burstNs;
  }

  /**
   * The patience of the feed's next transfer. {@code cutOff} says whether anyone still waited for
   * this one.
   */
  Patience next(boolean cutOff) {
    Patience next = new Patience(burstNs);
    if (cutOff) {
      next.savedNs = spends ? 0 : savedNs + SAVED_SHARE * tookNs();
      next.spendAt = spends ? 2 * spendAt : spendAt;
    } else if (spends) {
      next.spendAt = spendAt;
    }
    return next;
  }

  /** A packet has left while nobody had the value yet, so long after the one before it. */
  void onSentForAll(long gapNs) {
    isBegun = true;
    sendingNs += gapNs;
  }

  /** {@code progress} gives the sum of f over those who wait. */
  long deadlineNs(int heldUp, int nowWaiting, DoubleSupplier progress, long nowNs) {
    double tookNs = tookNs();
    if (heldSinceNs == TimerHeap.NEVER) {
      heldSinceNs = nowNs;
      spends = savedNs >= spendAt * tookNs;
    }
    if (nowWaiting < waiting) {
      waiting = nowWaiting;
      deadlineNs =
          Math.min(
              heldSinceNs + (long) tookNs,
              nowNs + (long) (tookNs * progress.getAsDouble() / heldUp));
    }
    return spends ? Math.max(deadlineNs, heldSinceNs + (long) savedNs) : deadlineNs;
  }

  /** E, which is 0 for a value that was replaced before it was begun. */
  private double tookNs() {
    return isBegun && sendingNs == 0 ? burstNs : sendingNs;
  }
}
