package io.freshcast.station.core.inbox;

import static java.util.Objects.requireNonNull;

import io.freshcast.station.core.roster.TopicSettings;
import io.freshcast.station.core.state.Expiry;
import io.freshcast.station.core.timer.TimerHeap;
import org.jspecify.annotations.Nullable;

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

  /** A time before this run counts as its start. */
  long toNs(long timeMs) {
    return Math.max(0, timeMs - zeroMs) * NS_A_MS;
  }

  /** No value ends before this. */
  long nextNs() {
    return heap.nextNs();
  }

  /**
   * Returns the entry whose timer is next if its value has ended. Most ends are put off many times,
   * so a timer is only moved once it has fired.
   */
  @Nullable Entry fire(long nowNs) {
    Entry entry = heap.first();
    long endNs = requireNonNull(entry.expiry).atNs();
    heap.set(entry, endNs);
    return endNs <= nowNs ? entry : null;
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
      entry.expiry = new Expiry(toNs(endMs), renews);
      heap.setIfSooner(entry, entry.expiry.atNs());
    }
  }
}
