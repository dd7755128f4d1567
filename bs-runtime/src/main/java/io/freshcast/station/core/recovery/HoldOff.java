package io.freshcast.station.core.recovery;

import io.freshcast.station.core.state.Feed;
import io.freshcast.station.core.timer.TimerHeap;
import java.util.ArrayDeque;
import java.util.function.Consumer;

/**
 * Keeps a copy of a packet from following it within about a slot. A copy so soon would meet the
 * same fate, and the ACK may be about to come.
 */
public final class HoldOff {
  private final ArrayDeque<Feed> held = new ArrayDeque<>();
  private final long slotNs;
  private final Consumer<Feed> onReleased;
  private long slot;

  public HoldOff(long slotNs, Consumer<Feed> onReleased) {
    this.slotNs = slotNs;
    this.onReleased = onReleased;
  }

  public void onSent(Feed feed, long nowNs) {
    if (feed.transfer().nextIsCopy()) {
      FeedRecovery.of(feed).holdUntil(feed, (nowNs + slotNs / 2) / slotNs + 1);
      held.add(feed);
    }
  }

  /** Releases the feeds whose time has come. */
  public void advance(long nowNs) {
    if (nowNs / slotNs == slot) {
      return;
    }
    slot = nowNs / slotNs;
    for (int left = held.size(); left > 0; left--) {
      Feed feed = held.remove();
      long untilSlot = FeedRecovery.of(feed).heldUntilSlot(feed);
      if (untilSlot > slot) {
        held.add(feed);
      } else if (untilSlot > 0) {
        FeedRecovery.of(feed).release();
        onReleased.accept(feed);
      }
    }
  }

  public long nextNs() {
    return held.isEmpty() ? TimerHeap.NEVER : (slot + 1) * slotNs;
  }
}
