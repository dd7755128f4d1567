package io.freshcast.station.core.inbox;

import io.freshcast.station.core.observe.Counters;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The inbox's entries, within the limits. Where room is short, topics that nobody wants give way,
 * and then the deletions that are kept for agents that were away, each oldest first.
 */
final class EntryTable {
  private final Map<String, Entry> entries = new HashMap<>();
  private final Set<Entry> unwanted = new LinkedHashSet<>();
  private final Set<Entry> deleted = new LinkedHashSet<>();
  private final Inbox.Limits limits;
  private final Consumer<Entry> evict;
  private long bytes;

  /** {@code evict} must {@link #remove} the entry. */
  EntryTable(Inbox.Limits limits, Consumer<Entry> evict) {
    this.limits = limits;
    this.evict = evict;
  }

  @Nullable Entry get(String topic) {
    return entries.get(topic);
  }

  Collection<Entry> all() {
    return entries.values();
  }

  /** The wanted topics that have a value. */
  int values() {
    return entries.size() - deleted.size() - unwanted.size();
  }

  /** The deletions, oldest first. */
  Stream<Entry> deletions() {
    return deleted.stream();
  }

  long bytes() {
    return bytes;
  }

  /** Adds an entry, or takes note of a change to one that was {@code bytesBefore} long. */
  void put(Entry entry, long bytesBefore) {
    if (bytesBefore == 0) {
      entries.put(entry.topic, entry);
    }
    bytes += entry.bytes() - bytesBefore;
    unlist(entry);
    if (!entry.wanted) {
      unwanted.add(entry);
    } else if (entry.payload == null) {
      deleted.add(entry);
    }
  }

  void remove(Entry entry) {
    entries.remove(entry.topic);
    unlist(entry);
    bytes -= entry.bytes();
  }

  /** Returns which limit is in the way, if room cannot be made. */
  Counters.@Nullable Refusal makeRoom(Entry keeping, int moreTopics, long moreBytes) {
    while (true) {
      boolean tooMany = moreTopics > 0 && entries.size() + moreTopics > limits.maxTopics();
      if (!tooMany && (moreBytes <= 0 || bytes + moreBytes <= limits.maxStoredBytes())) {
        return null;
      }
      Optional<Entry> oldest = oldest(unwanted, keeping);
      oldest = oldest.isEmpty() && keeping.wanted ? oldest(deleted, keeping) : oldest;
      if (oldest.isEmpty()) {
        return tooMany ? Counters.Refusal.TOO_MANY_TOPICS : Counters.Refusal.STORE_FULL;
      }
      evict.accept(oldest.get());
    }
  }

  private void unlist(Entry entry) {
    if (!unwanted.isEmpty()) {
      unwanted.remove(entry);
    }
    if (!deleted.isEmpty()) {
      deleted.remove(entry);
    }
  }

  private static Optional<Entry> oldest(Set<Entry> among, Entry but) {
    return among.stream().filter(entry -> !entry.equals(but)).findFirst();
  }
}
