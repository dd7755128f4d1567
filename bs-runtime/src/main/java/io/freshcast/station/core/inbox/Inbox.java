package io.freshcast.station.core.inbox;

import io.freshcast.station.core.observe.Counters;
import io.freshcast.station.core.roster.Roster;
import io.freshcast.station.core.roster.TopicSettings;
import io.freshcast.station.core.roster.Topics;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The latest value of each topic: the one place where publishers' threads meet the slot thread and
 * the store's. A topic has one entry, so nothing here can hold an old value. The lock is only ever
 * held for work in memory.
 */
public final class Inbox {
  /** What a topic counts against the stored bytes, beyond its name and payload. */
  static final int ENTRY_BYTES = 64;

  /** Which updates are taken. */
  public record Limits(
      boolean skipUnchanged, int maxPayloadBytes, int maxTopics, long maxStoredBytes) {}

  /**
   * What is fixed for a run.
   *
   * @param floor versions made in it are above this
   * @param zeroMs the time of its start on the clock of {@link Lifetime}
   * @param keepsRetained whether a retained value is kept although nobody wants it, as no broker
   *     does
   * @param lastLoss the floor of the latest run before which the store may have lost updates
   */
  public record Run(long floor, long zeroMs, boolean keepsRetained, long lastLoss) {
    /** A run that knows nothing of how the last one ended. */
    public Run(long floor, long zeroMs, boolean keepsRetained) {
      this(floor, zeroMs, keepsRetained, floor);
    }
  }

  /**
   * What became of an offer.
   *
   * @param refusal null if it was taken, or there was nothing to take
   * @param expiresUndated whether its value ends at once, as a rule limits an age that is not known
   */
  public record Outcome(Counters.@Nullable Refusal refusal, boolean expiresUndated) {}

  /** What it takes to tell whether an offer differs from the value held only in ignored fields. */
  public record Comparand(Set<String> ignoredFields, byte[] payload, long fingerprint) {}

  private final Run run;
  private final Counters counters;
  private final EntryTable entries;
  private final Expiries expiries;
  private final Refusals refused;
  private final Handover handover;
  private final EntryWriter writer;
  private final Repeats repeats;
  private volatile Roster roster;

  public Inbox(Limits limits, Roster roster, Run run, Counters counters) {

    this.roster = roster;
    this.run = run;
    this.counters = counters;
    writer = new EntryWriter(limits, run, counters);
    entries = writer.entries;
    expiries = writer.expiries;
    handover = writer.handover;
    refused = new Refusals(expiries);
    repeats = new Repeats(writer, limits.skipUnchanged(), run, counters);
  }

  /** Puts back what the store held, even if a limit has been lowered. Then {@link #setRoster}. */
  public synchronized void restore(Change stored) {
    Entry entry = writer.restore(stored, roster.rules().of(stored.topic()));
    if (stored.refusal() != null) {
      refused.add(entry, stored.refusal(), stored.refusedLifetime());
    }
  }

  public synchronized Outcome offer(Offer offer, long nowNs) {
    counters.add(Counters.Count.UPDATES_RECEIVED);
    Entry entry = entries.get(offer.topic());
    Counters.Refusal refusal = null;
    boolean expiresUndated = false;
    if (entry == null && !Topics.isName(offer.topic())) {
      refusal = Counters.Refusal.BAD_TOPIC;
    } else if (entry == null ? roster.wanting(offer.topic()).isEmpty() : !entry.wanted) {
      counters.add(Counters.Count.UPDATES_UNWANTED);
      keepUnwanted(entry, offer, nowNs);
    } else if (entry != null && repeats.isRepeat(entry, offer)) {
      expiresUndated =
          !Repeats.isLastAgain(entry, offer) && needsAnAge(entry, entry.history.ageOf(offer));
      repeats.take(entry, offer, nowNs);
    } else {
      entry = entry != null ? entry : newEntry(offer.topic(), /* wanted= */ true);
      Offer.Age age = entry.history.ageOf(offer);
      refusal = change(entry, offer, nowNs);
      expiresUndated = refusal == null && needsAnAge(entry, age);
    }
    if (refusal != null) {
      counters.add(refusal);
    }
    return new Outcome(refusal, expiresUndated);
  }

  /**
   * Ends up to so many values and refusals that have grown too old, and returns when to call again.
   */
  public synchronized long expire(int limit, long nowNs) {
    for (int n = 0; n < limit && expiries.nextNs() <= nowNs; n++) {
      Entry entry = expiries.fire(nowNs);
      if (entry != null) {
        counters.add(Counters.Count.VALUES_EXPIRED);
        writer.expire(entry, nowNs);
      }
    }
    for (int n = 0; n < limit && refused.nextEndNs() <= nowNs; n++) {
      Entry entry = entries.get(refused.takeNext());
      if (entry != null) { // the refused value would have replaced the one held, and then have gone
        refused.remove(entry);
        writer.expire(entry, nowNs);
      }
    }
    return Math.min(expiries.nextNs(), refused.nextEndNs());
  }

  /**
   * Hears that a version from an earlier run is being sent. If it is known to be the latest and its
   * receiver may refuse it for a higher one, it gets a new version, and this returns true.
   *
   * @param mayBeAhead whether a receiver has missed all runs since the store was restored
   * @param sinceNs when the receivers came, from which time a new version counts as due
   */
  public synchronized boolean onSent(String topic, boolean mayBeAhead, long sinceNs) {
    Entry entry = entries.get(topic);
    return entry != null && repeats.onSent(entry, mayBeAhead, sinceNs);
  }

  /** Forgets up to so many of the oldest deletions, of those that the core has been given. */
  public synchronized void evictDeletions(int limit) {
    entries
        .deletions()
        .filter(entry -> entry.refusal == null && !handover.isPending(entry))
        .limit(limit)
        .toList()
        .forEach(writer::evict);
  }

  /** Lets the core have a topic's change, if that was withheld. */
  public synchronized void release(String topic) {
    Entry entry = entries.get(topic);
    if (entry != null) {
      handover.release(entry);
    }
  }

  /** Whether the core has been given every update that was offered. */
  public synchronized boolean isDrained() {
    return handover.isDrained();
  }

  /** Returns null unless the topic has a value, and a rule that ignores fields. */
  public @Nullable Comparand comparand(String topic) {
    if (!roster.rules().ignoresFields()) {
      return null;
    }
    synchronized (this) {
      Entry entry = entries.get(topic);
      return entry == null || entry.payload == null || entry.settings.ignoredFields().isEmpty()
          ? null
          : new Comparand(entry.settings.ignoredFields(), entry.payload, entry.fingerprint);
    }
  }

  /** Gives a value its fingerprint, if it is still the one that is held. */
  public synchronized void noteFingerprint(String topic, Comparand of, long fingerprint) {
    Entry entry = entries.get(topic);
    if (entry != null && Arrays.equals(entry.payload, of.payload())) {
      writer.setFingerprint(entry, fingerprint);
    }
  }

  /** Returns null for a topic that is not held, unless it was evicted lately. */
  public synchronized @Nullable PublishHistory history(String topic) {
    Entry entry = entries.get(topic);
    return entry == null ? writer.unplaced.get(topic) : entry.history;
  }

  /** Notes what the broker retains of a topic, without taking that for an update. */
  public synchronized void noteRetained(String topic, int checksum) {
    Entry entry = entries.get(topic);
    if (entry != null) {
      writer.setHistory(entry, entry.history.retaining(checksum));
    } else {
      writer.unplaced.noteRetained(topic, checksum);
    }
  }

  /** The topics of which the broker is known to retain something. */
  public synchronized List<String> retainedTopics() {
    return entries.all().stream()
        .filter(entry -> entry.history.retained() != PublishHistory.NOTHING)
        .map(entry -> entry.topic)
        .toList();
  }

  /** The topics whose last update was refused, and why. */
  public synchronized Map<String, Counters.Refusal> refusals() {
    return refused.copy();
  }

  public Roster roster() {
    return roster;
  }

  /** Sets the users and the rules. It lets go of the lock between topics. */
  public void setRoster(Roster next, long nowNs) {
    List<Entry> all;
    synchronized (this) {
      roster = next;
      all = List.copyOf(entries.all());
      refused.setRoster(next);
      writer.unplaced.retainWanted(next);
    }
    for (Entry entry : all) {
      reconfigure(entry, !next.wanting(entry.topic).isEmpty(), next.rules().of(entry.topic), nowNs);
    }
  }

  /** Returns up to {@code limit} changes that the core has not seen, the longest waiting first. */
  public synchronized List<Change> takeForCore(int limit) {
    return handover.takeForCore(limit);
  }

  /** Returns every change that the store has not seen. */
  public synchronized Collection<Change> takeForStore() {
    return handover.takeForStore();
  }

  /** The wanted topics that have a value. */
  public synchronized int topics() {
    return entries.values();
  }

  public synchronized long storedBytes() {
    return entries.bytes();
  }

  /** A time of this run, on the clock of {@link Lifetime}. */
  public long toMs(long nowNs) {
    return expiries.toMs(nowNs);
  }

  private static boolean needsAnAge(Entry entry, Offer.Age age) {
    return age.mostMs() >= Offer.Age.UNKNOWN_MS
        && entry.payload != null
        && entry.settings.lifetimeMs() != TopicSettings.FOR_EVER;
  }

  private Entry newEntry(String topic, boolean wanted) {
    return writer.create(topic, roster.rules().of(topic), wanted);
  }

  private Counters.@Nullable Refusal change(Entry entry, Offer offer, long nowNs) {
    Counters.Refusal refusal = writer.setValue(entry, offer, nowNs);
    // Users are out of date on a refused topic, so it needs an entry even with no value.
    boolean isPlaced = entry.version != 0 || writer.setPayload(entry, null) == null;
    if (refusal == null || (!isPlaced && offer.checksum() == PublishHistory.NOTHING)) {
      refusal = null;
      refused.remove(entry);
    } else if (entry.refusal == null || !Repeats.isLastAgain(entry, offer)) {
      refused.add(entry, refusal, writer.lifetimeOf(entry, offer, nowNs));
    }
    writer.addToHistory(entry, offer);
    if (isPlaced) {
      writer.handOver(entry, offer.withheld(), nowNs);
    } else {
      writer.unplaced.keep(entry);
    }
    return refusal;
  }

  private void keepUnwanted(@Nullable Entry held, Offer offer, long nowNs) {
    boolean isRetained = offer.retention() != Offer.Retention.NONE;
    if (held == null && !(run.keepsRetained() && isRetained && !roster.isStatus(offer.topic()))) {
      return;
    }
    Entry entry = held != null ? held : newEntry(offer.topic(), /* wanted= */ false);
    if (offer.payload() != null && writer.setValue(entry, offer, nowNs) == null) {
      writer.addToHistory(entry, offer);
      handover.toStore(entry);
    } else if (held != null) {
      writer.forget(held);
    }
  }

  private synchronized void reconfigure(
      Entry entry, boolean wanted, TopicSettings settings, long nowNs) {
    if (entry.version == 0) {
      return;
    }
    boolean keepable =
        run.keepsRetained()
            && entry.payload != null
            && entry.refusal == null
            && entry.history.retained() != PublishHistory.NOTHING
            && !roster.isStatus(entry.topic);
    if (wanted || keepable) {
      writer.reconfigure(entry, wanted, settings, nowNs);
    } else {
      writer.forget(entry);
    }
  }
}
