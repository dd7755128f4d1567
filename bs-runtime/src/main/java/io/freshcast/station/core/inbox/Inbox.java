package io.freshcast.station.core.inbox;

import static java.util.Objects.requireNonNull;

import io.freshcast.station.core.observe.Counters;
import io.freshcast.station.core.roster.Roster;
import io.freshcast.station.core.roster.Topics;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.HashMap;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The latest value of each wanted topic: the one place where publishers' threads meet the slot
 * thread and the store's. A topic has one entry, so nothing here can hold an old value. The lock is
 * only ever held for work in memory.
 */
public final class Inbox {
  /** What a topic counts against the stored bytes, beyond its name and payload. */
  static final int ENTRY_BYTES = 64;

  /** Which updates are taken. */
  public record Limits(
      boolean skipUnchanged, int maxPayloadBytes, int maxTopics, long maxStoredBytes) {}

  /** So many refused topics are remembered by name once there is no room for an entry. */
  private static final int MAX_UNPLACED = 1000;

  private final Limits limits;
  private final Counters counters;
  private final Map<String, Entry> entries = new HashMap<>();

  /** Deletions are kept for agents that were away, until their room is needed. Oldest first. */
  private final Set<Entry> deleted = new LinkedHashSet<>();

  /** The topics whose last update was refused. */
  private final Map<String, Counters.Refusal> refused = new LinkedHashMap<>();

  private final Map<String, Entry> forCore = new LinkedHashMap<>();
  private Map<String, Change> forStore = new HashMap<>();
  private Roster roster;
  private long storedBytes;
  private final long runFloor;

  /** Where a new topic's versions start: above those of every topic that was forgotten. */
  private long newTopicFloor;

  /** Versions made in this run are above {@code floor}. */
  public Inbox(Limits limits, Roster roster, long floor, Counters counters) {
    this.limits = limits;
    this.roster = roster;
    this.counters = counters;
    runFloor = floor;
    newTopicFloor = floor;
  }

  /** Puts back what the store held. Nothing stored is refused, even if a limit has been lowered. */
  public synchronized void restore(Change stored) {
    Entry entry = new Entry(stored.topic());
    entry.version = stored.version();
    entry.payload = stored.payload();
    entry.learntLambda = stored.learntLambda();
    entry.restored = true;
    entry.history = stored.history();
    setRefusal(entry, stored.refusal());
    entries.put(entry.topic, entry);
    storedBytes += entry.bytes();
    if (entry.payload == null) {
      deleted.add(entry);
    }
    forCore.put(entry.topic, entry);
  }

  /** Returns why an update was refused, or null if it was taken or there was nothing to take. */
  public synchronized Counters.@Nullable Refusal offer(Offer offer, long nowNs) {
    counters.add(Counters.Count.UPDATES_RECEIVED);
    Entry entry = entries.get(offer.topic());
    if (entry == null && !Topics.isName(offer.topic())) {
      counters.add(Counters.Refusal.BAD_TOPIC);
      return Counters.Refusal.BAD_TOPIC;
    } else if (entry == null && roster.wanting(offer.topic()).isEmpty()) {
      counters.add(Counters.Count.UPDATES_UNWANTED);
      return null;
    } else if (entry != null && isUnchanged(entry, offer)) {
      counters.add(Counters.Count.UPDATES_UNCHANGED);
      setHistory(entry, after(entry, offer));
      if (!offer.withheld()) {
        release(offer.topic());
      }
      return null;
    }
    Counters.Refusal refusal =
        offer.isUnread() || length(offer.payload()) > limits.maxPayloadBytes()
            ? Counters.Refusal.TOO_LARGE
            : setValue(offer.topic(), offer.payload());
    // Users are out of date on a refused topic, so it needs an entry even with no value.
    if (entry == null && refusal != null) {
      setValue(offer.topic(), null);
    }
    entry = entry != null ? entry : entries.get(offer.topic());
    if (entry != null) {
      setRefusal(entry, refusal);
      entry.history = after(entry, offer);
      handOver(entry, offer.withheld(), nowNs);
    } else if (offer.mark() == PublishHistory.NOTHING) {
      refused.remove(offer.topic());
      return null;
    } else if (refused.size() < MAX_UNPLACED) {
      refused.put(offer.topic(), requireNonNull(refusal));
    }
    if (refusal != null) {
      counters.add(refusal);
    }
    return refusal;
  }

  /** Lets the core have a topic's change, if that was withheld. */
  public synchronized void release(String topic) {
    Entry entry = entries.get(topic);
    if (entry != null && entry.withheld) {
      entry.withheld = false;
      forCore.put(topic, entry);
    }
  }

  /** Returns null for a topic that is not held. */
  public synchronized @Nullable PublishHistory history(String topic) {
    Entry entry = entries.get(topic);
    return entry == null ? null : entry.history;
  }

  /** Notes what the broker retains of a topic, without taking that for an update. */
  public synchronized void noteRetained(String topic, int mark) {
    Entry entry = entries.get(topic);
    if (entry != null) {
      setHistory(entry, entry.history.retaining(mark));
    }
  }

  /** The topics of which the broker is known to retain something. */
  public synchronized List<String> retainedTopics() {
    return entries.values().stream()
        .filter(entry -> entry.history.retained() != PublishHistory.NOTHING)
        .map(entry -> entry.topic)
        .toList();
  }

  /** The topics whose last update was refused, and why. */
  public synchronized Map<String, Counters.Refusal> refusals() {
    return new LinkedHashMap<>(refused);
  }

  /** Sets the users, and forgets the topics that none of them wants. */
  public void setRoster(Roster next) {
    List<String> topics;
    synchronized (this) {
      roster = next;
      topics = new ArrayList<>(entries.keySet());
      refused.keySet().removeIf(topic -> next.wanting(topic).isEmpty());
    }
    topics.removeIf(topic -> !next.wanting(topic).isEmpty());
    synchronized (this) {
      topics.stream().map(entries::get).filter(Objects::nonNull).forEach(this::forget);
    }
  }

  /** Returns up to {@code limit} changes that the core has not seen, the longest waiting first. */
  public synchronized List<Change> takeForCore(int limit) {
    List<Change> changes = new ArrayList<>();
    for (Iterator<Entry> waiting = forCore.values().iterator();
        waiting.hasNext() && changes.size() < limit; ) {
      changes.add(waiting.next().snapshot());
      waiting.remove();
    }
    return changes;
  }

  /** Returns every change that the store has not seen. */
  public synchronized Collection<Change> takeForStore() {
    Collection<Change> taken = forStore.values();
    forStore = new HashMap<>();
    return taken;
  }

  public synchronized int topics() {
    return entries.size() - deleted.size();
  }

  public synchronized long storedBytes() {
    return storedBytes;
  }

  private boolean isUnchanged(Entry entry, Offer offer) {
    boolean mayBeSkipped =
        limits.skipUnchanged()
            || offer.payload() == null
            || offer.retention() == Offer.Retention.REPLAYED;
    return mayBeSkipped
        && !entry.restored
        && entry.refusal == null
        && !offer.isUnread()
        && Arrays.equals(entry.payload, offer.payload());
  }

  /** Gives a topic its next version, or returns why there is no room for that. */
  private Counters.@Nullable Refusal setValue(String topic, byte @Nullable [] payload) {
    Entry held = entries.get(topic);
    Entry entry = held != null ? held : new Entry(topic);
    long growth = (held == null ? entry.bytes() : 0) + length(payload) - length(entry.payload);
    Counters.Refusal refusal = makeRoom(entry, held == null ? 1 : 0, growth);
    if (refusal != null) {
      return refusal;
    } else if (held == null) {
      entry.version = newTopicFloor;
      entries.put(topic, entry);
    }
    if (payload == null) {
      deleted.add(entry);
    } else if (entry.payload == null) {
      deleted.remove(entry);
    }
    storedBytes += growth;
    entry.version = Math.max(entry.version, runFloor) + 1;
    entry.payload = payload;
    entry.restored = false;
    return null;
  }

  private Counters.@Nullable Refusal makeRoom(Entry keeping, int moreTopics, long moreBytes) {
    while (true) {
      boolean tooMany = moreTopics > 0 && entries.size() + moreTopics > limits.maxTopics();
      if (!tooMany && (moreBytes <= 0 || storedBytes + moreBytes <= limits.maxStoredBytes())) {
        return null;
      }
      Optional<Entry> oldest = deleted.stream().filter(entry -> !entry.equals(keeping)).findFirst();
      if (oldest.isEmpty()) {
        return tooMany ? Counters.Refusal.TOO_MANY_TOPICS : Counters.Refusal.STORE_FULL;
      }
      forget(oldest.get());
    }
  }

  private void handOver(Entry entry, boolean withheld, long nowNs) {
    if (entry.withheld || entry.equals(forCore.get(entry.topic))) {
      counters.add(Counters.Count.UPDATES_REPLACED, entry.refusal == null ? 1 : 0);
    } else {
      entry.changedNs = nowNs;
    }
    entry.withheld = withheld;
    if (!withheld) {
      forCore.put(entry.topic, entry);
    }
    forStore.put(entry.topic, entry.snapshot());
  }

  private static PublishHistory after(Entry entry, Offer offer) {
    return entry.history.then(offer.mark(), offer.retention() != Offer.Retention.NONE);
  }

  private void setHistory(Entry entry, PublishHistory history) {
    if (history.latest() != entry.history.latest()
        || history.retained() != entry.history.retained()) {
      entry.history = history;
      forStore.put(entry.topic, entry.snapshot());
    }
  }

  private void setRefusal(Entry entry, Counters.@Nullable Refusal refusal) {
    entry.refusal = refusal;
    if (refusal != null) {
      refused.put(entry.topic, refusal);
    } else if (!refused.isEmpty()) {
      refused.remove(entry.topic);
    }
  }

  private void forget(Entry entry) {
    entries.remove(entry.topic);
    deleted.remove(entry);
    storedBytes -= entry.bytes();
    newTopicFloor = Math.max(newTopicFloor, entry.version);
    entry.version = 0;
    entry.payload = null;
    forCore.put(entry.topic, entry);
    forStore.put(entry.topic, entry.snapshot());
  }

  private static int length(byte @Nullable [] payload) {
    return payload == null ? 0 : payload.length;
  }
}
