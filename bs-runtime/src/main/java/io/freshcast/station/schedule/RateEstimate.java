package io.freshcast.station.schedule;

import org.jspecify.annotations.Nullable;

/** A topic's λ, from a moving average of the gaps between the slots in which it changed. */
final class RateEstimate {
  private static final int MEMORY_GAPS = 32;

  /** How many gaps a given rate is worth. */
  private static final int GIVEN_GAPS = 8;

  private double meanGapSlots = 10;
  private int gaps;
  private long lastSlot = -1;
  private boolean pinned;

  /** Takes a given rate: for good if pinned, and else as a start, if nothing is known yet. */
  void assume(@Nullable Double lambda, boolean pin) {
    pinned = pin && lambda != null;
    if (lambda != null && (pinned || gaps == 0)) {
      meanGapSlots = 1 / lambda;
      gaps = GIVEN_GAPS;
    }
  }

  void changedIn(long slot) {
    if (lastSlot >= 0 && slot > lastSlot && !pinned) {
      gaps = Math.min(gaps + 1, MEMORY_GAPS);
      meanGapSlots += (slot - lastSlot - meanGapSlots) / gaps;
    }
    lastSlot = slot;
  }

  /** The a = (1−λ)/λ of the index. */
  double quietSlots() {
    return meanGapSlots - 1;
  }

  boolean isKnown() {
    return gaps > 0;
  }

  /** The rate to report. A long silence counts against it, and one value alone is next to none. */
  double lambda(long slot) {
    return gaps == 0
        ? 1e-9
        : 1 / (pinned ? meanGapSlots : Math.max(meanGapSlots, (slot - lastSlot) / 8.0));
  }
}
