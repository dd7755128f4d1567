package io.freshcast.station.core.inbox;

import static java.util.Objects.requireNonNullElse;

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
import java.util.zip.CRC32C;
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

  /** How a broker treats a message. */
  public enum Retention {
    NONE,
    RETAINED,
    /** It comes from the broker's memory, and may be older than messages that were not retained. */
    REPLAYED
  }

  /** One topic. */
  private static final class Entry {
    final String topic;
    long version;
    byte @Nullable [] payload;
    long changedNs;
    boolean restored;
    int retainedMark;
    @Nullable Double learntLambda;

    Entry(String topic) {
      this.topic = topic;
    }

    long bytes() {
      return ENTRY_BYTES + topic.length() + (payload == null ? 0L : payload.length);
    }
  }

  private final Limits limits;
  private final Counters counters;
  private final Map<String, Entry> entries = new HashMap<>();

  /** Deletions are kept for agents that were away, until their room is needed. Oldest first. */
  private final Set<Entry> deleted = new LinkedHashSet<>();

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
    entry.retainedMark = stored.retainedMark();
    entries.put(entry.topic, entry);
    storedBytes += entry.bytes();
    if (entry.payload == null) {
      deleted.add(entry);
    }
    forCore.put(entry.topic, entry);
  }

  /**
   * Offers a value, or with a null payload a deletion. The array is kept, and must not change.
   *
   * @return why it was refused, or null if it was taken or there was nothing to take
   */
  public synchronized Counters.@Nullable Refusal offer(
      String topic, byte @Nullable [] payload, Retention retention, long nowNs) {
    counters.add(Counters.Count.UPDATES_RECEIVED);
    Entry entry = entries.get(topic);
    if (entry == null && !Topics.isName(topic)) {
      return refuse(Counters.Refusal.BAD_TOPIC);
    } else if (entry == null && roster.wanting(topic).isEmpty()) {
      counters.add(Counters.Count.UPDATES_UNWANTED);
      return null;
    } else if (payload != null && payload.length > limits.maxPayloadBytes()) {
      return refuse(Counters.Refusal.TOO_LARGE);
    }
    int mark = retention == Retention.NONE ? 0 : markOf(payload);
    boolean seenBefore =
        retention == Retention.REPLAYED && entry != null && entry.retainedMark == mark;
    if (seenBefore || isUnchanged(entry, payload)) {
      remark(entry, mark);
      counters.add(Counters.Count.UPDATES_UNCHANGED);
      return null;
    }
    Entry target = entry != null ? entry : new Entry(topic);
    long growth = (entry == null ? target.bytes() : 0) + length(payload) - length(target.payload);
    Counters.Refusal refusal = makeRoom(target, entry == null ? 1 : 0, growth);
    if (refusal != null) {
      return refuse(refusal);
    }
    if (entry == null) {
      target.version = newTopicFloor;
      entries.put(topic, target);
    }
    storedBytes += growth;
    change(target, payload, nowNs);
    remark(target, mark);
    return null;
  }

  /** Sets the users, and forgets the topics that none of them wants. */
  public void setRoster(Roster next) {
    List<String> topics;
    synchronized (this) {
      roster = next;
      topics = new ArrayList<>(entries.keySet());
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
      changes.add(snapshot(waiting.next()));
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

  /** After a restart an agent may hold a later value than the store did, so nothing is skipped. */
  private boolean isUnchanged(@Nullable Entry entry, byte @Nullable [] payload) {
    if (entry == null) {
      return payload == null;
    }
    return !entry.restored
        && (limits.skipUnchanged() || payload == null)
        && Arrays.equals(entry.payload, payload);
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

  private void change(Entry entry, byte @Nullable [] payload, long nowNs) {
    if (payload == null) {
      deleted.add(entry);
    } else if (entry.payload == null) {
      deleted.remove(entry);
    }
    entry.version = Math.max(entry.version, runFloor) + 1;
    entry.payload = payload;
    entry.restored = false;
    if (entry.equals(forCore.put(entry.topic, entry))) {
      counters.add(Counters.Count.UPDATES_REPLACED);
    } else {
      entry.changedNs = nowNs;
    }
    forStore.put(entry.topic, snapshot(entry));
  }

  private void remark(@Nullable Entry entry, int mark) {
    if (entry != null && mark != 0 && mark != entry.retainedMark) {
      entry.retainedMark = mark;
      forStore.put(entry.topic, snapshot(entry));
    }
  }

  private static int markOf(byte @Nullable [] payload) {
    CRC32C sum = new CRC32C();
    sum.update(requireNonNullElse(payload, new byte[0]));
    return sum.getValue() == 0 ? 1 : (int) sum.getValue();
  }

  private void forget(Entry entry) {
    entries.remove(entry.topic);
    deleted.remove(entry);
    storedBytes -= entry.bytes();
    newTopicFloor = Math.max(newTopicFloor, entry.version);
    entry.version = 0;
    entry.payload = null;
    forCore.put(entry.topic, entry);
    forStore.put(entry.topic, snapshot(entry));
  }

  private Counters.Refusal refuse(Counters.Refusal refusal) {
    counters.add(refusal);
    return refusal;
  }

  private static Change snapshot(Entry entry) {
    return new Change(
        entry.topic,
        entry.version,
        entry.payload,
        entry.changedNs,
        entry.retainedMark,
        entry.learntLambda);
  }

  private static int length(byte @Nullable [] payload) {
    return payload == null ? 0 : payload.length;
  }
}
