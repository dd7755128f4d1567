package io.freshcast.station.core.inbox;

import io.freshcast.station.core.observe.Counters;
import java.util.Arrays;

/**
 * The rules for an offer that brings no new value: which one that is, and what it still changes.
 *
 * <p>A value keeps its version, unless its end moves or it is <i>in doubt</i>: it is from before
 * the store may have lost updates, so an agent may hold a later version, and refuse this one. If a
 * value in doubt turns out to be the latest after all, it needs a new version. A broker replays all
 * its values at each start, so those get theirs only once they are sent to someone. An agent that
 * resumes is sent none of them, as its digest shows that it holds nothing later.
 */
final class Repeats {
  private final EntryWriter writer;
  private final boolean skipUnchanged;
  private final Counters counters;
  private final Inbox.Run run;

  Repeats(EntryWriter writer, boolean skipUnchanged, Inbox.Run run, Counters counters) {
    this.run = run;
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

  void take(Entry entry, Offer offer, long nowNs) {
    long endMs = entry.lifetime.endMs(entry.settings);
    if (!isLastAgain(entry, offer)) {
      writer.setLifetime(entry, offer, nowNs);
    }
    writer.setHistory(entry, entry.history.then(offer));
    boolean renews = entry.payload != null && entry.lifetime.endMs(entry.settings) != endMs;
    boolean isInDoubt = entry.version <= run.lastLoss();
    entry.confirmed |= isInDoubt && offer.retention() == Offer.Retention.REPLAYED;
    boolean canWait = offer.retention() == Offer.Retention.REPLAYED && !entry.offered;
    if (renews || (isInDoubt && !canWait)) {
      writer.renew(entry, offer.withheld(), nowNs);
    } else {
      counters.add(Counters.Count.UPDATES_UNCHANGED);
      if (!offer.withheld()) {
        writer.handover.release(entry);
      }
    }
  }

  /** See {@link Inbox#onSent}. */
  boolean onSent(Entry entry, boolean mayBeAhead, long sinceNs) {
    if (entry.version > run.floor()) {
      return false;
    }
    entry.offered = true;
    boolean renews = entry.version <= run.lastLoss() ? entry.confirmed : mayBeAhead;
    if (renews) {
      writer.renew(entry, entry.withheld, sinceNs);
    }
    return renews;
  }

  /** Whether the broker only replays the last update, which says nothing new of its age. */
  static boolean isLastAgain(Entry entry, Offer offer) {
    return offer.retention() == Offer.Retention.REPLAYED
        && offer.checksum() == entry.history.latest();
  }
}
