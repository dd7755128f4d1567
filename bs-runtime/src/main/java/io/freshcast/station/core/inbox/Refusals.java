package io.freshcast.station.core.inbox;

import io.freshcast.station.core.observe.Counters;
import io.freshcast.station.core.roster.Roster;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The topics whose last update was refused, and why. */
final class Refusals {
  /** So many are remembered by name once there is no room for an entry. */
  private static final int MAX_UNPLACED = 1000;

  private final Map<String, Counters.Refusal> byTopic = new LinkedHashMap<>();

  /** Null says that an update was taken. */
  void set(Entry entry, Counters.@Nullable Refusal refusal) {
    entry.refusal = refusal;
    if (refusal != null) {
      byTopic.put(entry.topic, refusal);
    } else if (!byTopic.isEmpty()) {
      byTopic.remove(entry.topic);
    }
  }

  /** The same for a topic that has no entry. */
  void setUnplaced(String topic, Counters.@Nullable Refusal refusal) {
    if (refusal == null) {
      byTopic.remove(topic);
    } else if (byTopic.size() < MAX_UNPLACED) {
      byTopic.put(topic, refusal);
    }
  }

  void retainWanted(Roster roster) {
    byTopic.keySet().removeIf(topic -> roster.wanting(topic).isEmpty());
  }

  Map<String, Counters.Refusal> copy() {
    return new LinkedHashMap<>(byTopic);
  }
}
