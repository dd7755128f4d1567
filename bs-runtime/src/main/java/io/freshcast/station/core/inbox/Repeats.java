package io.freshcast.station.core.inbox;

import io.freshcast.station.core.observe.Counters;
import java.util.Arrays;

/**
 * The rules for an offer that brings no new value: which one that is, and what it still changes.
 */
final class Repeats {
  private final EntryWriter writer;
  private final boolean skipUnchanged;
  private final Counters counters;

  Repeats(EntryWriter writer, boolean skipUnchanged, Counters counters) {
    this.writer = writer;
    this.skipUnchanged = skipUnchanged;
    this.counters = counters;
  }

  /** A replay of the last update is the same even if that has expired, or was only in part kept. */
  boolean isRepeat(Entry entry, Offer offer) {
    if (entry.refusal != null || offer.isUnread()) {
      return false;
    } else if (isLastAgain(entry, offer)) {
      return true;
    }
    return Arrays.equals(entry.payload, offer.payload())
        ? skipUnchanged || offer.payload() == null || offer.fingerprint() != 0
        : offer.fingerprint() != 0 && offer.fingerprint() == entry.fingerprint;
  }

  /** It needs a new version only if its end moves, or an agent may hold one that was not stored. */
  void take(Entry entry, Offer offer, long nowNs) {
    long endMs = entry.lifetime.endMs(entry.settings);
    if (!isLastAgain(entry, offer)) {
      writer.setLifetime(entry, offer, nowNs);
    }
    writer.setHistory(entry, entry.history.then(offer));
    boolean renews = entry.payload != null && entry.lifetime.endMs(entry.settings) != endMs;
    if (renews || entry.restored) {
      writer.renew(entry, offer.withheld(), nowNs);
    } else {
      counters.add(Counters.Count.UPDATES_UNCHANGED);
      if (!offer.withheld()) {
        writer.handover.release(entry);
      }
    }
  }

  /** Whether the broker only replays the last update, which says nothing new of its age. */
  static boolean isLastAgain(Entry entry, Offer offer) {
    return offer.retention() == Offer.Retention.REPLAYED
        && offer.checksum() == entry.history.latest();
  }
}
