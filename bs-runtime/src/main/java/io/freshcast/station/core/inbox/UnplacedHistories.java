package io.freshcast.station.core.inbox;

import static java.util.Objects.requireNonNullElse;

import io.freshcast.station.core.roster.Roster;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The histories of the last few wanted topics that have no room in the table. By these, a message
 * that the broker replays is still known for old after its topic's deletion was evicted.
 */
final class UnplacedHistories {
  private static final int MAX_TOPICS = 1000;

  private final Map<String, PublishHistory> byTopic = new LinkedHashMap<>();

  void keep(Entry entry) {
    if (entry.wanted && !entry.history.equals(PublishHistory.EMPTY)) {
      byTopic.put(entry.topic, entry.history);
    }
    if (byTopic.size() > MAX_TOPICS) {
      byTopic.remove(byTopic.keySet().iterator().next());
    }
  }

  @Nullable PublishHistory get(String topic) {
    return byTopic.get(topic);
  }

  void noteRetained(String topic, int checksum) {
    byTopic.computeIfPresent(topic, (unused, history) -> history.retaining(checksum));
  }

  PublishHistory take(String topic) {
    return requireNonNullElse(byTopic.remove(topic), PublishHistory.EMPTY);
  }

  /** The station hears no more of the others, so their histories would go out of date. */
  void retainWanted(Roster roster) {
    byTopic.keySet().removeIf(topic -> roster.wanting(topic).isEmpty());
  }
}
