package io.freshcast.station.core.estimate;

import io.freshcast.station.core.state.Attachment;
import io.freshcast.station.core.state.Topic;
import org.jspecify.annotations.Nullable;

/**
 * A topic's λ, the chance that it changes in a slot, from a moving average of the gaps between the
 * slots in which it changed.
 */
public final class RateEstimate {
  private static final Attachment<Topic, RateEstimate> KEY =
      Attachment.on(Topic.class, RateEstimate::new);

  private static final int MEMORY_GAPS = 32;

  /** How many gaps a given rate is worth. */
  private static final int GIVEN_GAPS = 8;

  private double meanGapSlots = 10;
  private int gaps;
  private long lastSlot = -1;
  private boolean pinned;

  private RateEstimate() {}

  public static RateEstimate of(Topic topic) {
    return KEY.get(topic);
  }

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

  /** The a = (1−λ)/λ of the index: the mean number of quiet slots between changes. */
  public double quietSlots() {
    return meanGapSlots - 1;
  }

  /** Whether its rate was given, or it has changed often enough to have one. */
  public boolean isKnown() {
    return gaps > 0;
  }

  /** The rate to report. A long silence counts against it, and one value alone is next to none. */
  public double lambda(long slot) {
    return gaps == 0
        ? 1e-9
        : 1 / (pinned ? meanGapSlots : Math.max(meanGapSlots, (slot - lastSlot) / 8.0));
  }
}
