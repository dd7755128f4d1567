package io.freshcast.station.core.inbox;

import io.freshcast.station.core.roster.TopicSettings;
import io.freshcast.station.core.state.Expiry;
import io.freshcast.station.core.timer.TimerHeap;

/** When each entry's value ends, on the clock of this run. */
final class Expiries {
  private static final long NS_A_MS = 1_000_000;

  private final TimerHeap<Entry> heap = new TimerHeap<>();
  private final long zeroMs;

  Expiries(long zeroMs) {
    this.zeroMs = zeroMs;
  }

  long toMs(long nowNs) {
    return zeroMs + nowNs / NS_A_MS;
  }

  long nextNs() {
    return heap.nextNs();
  }

  Entry first() {
    return heap.first();
  }

  /** Follows a change of an entry's value, lifetime or settings. See {@link Expiry#renews}. */
  void update(Entry entry, boolean renews) {
    long endMs =
        entry.payload == null ? TopicSettings.FOR_EVER : entry.lifetime.endMs(entry.settings);
    if (endMs == TopicSettings.FOR_EVER) {
      // A value that has lost its end still says that it is the last one again.
      entry.expiry = renews && entry.expiry != null ? Expiry.LIFTED : null;
      heap.cancel(entry);
    } else {
      entry.expiry = new Expiry(Math.max(0, endMs - zeroMs) * NS_A_MS, renews);
      heap.set(entry, entry.expiry.atNs());
    }
  }
}
