package io.freshcast.station.core;

import io.freshcast.station.core.state.Feed;
import io.freshcast.station.core.state.Topic;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The core's topics, by name.
 *
 * <p>The inbox evicts an old deletion when it needs the room. If that deletion is on its way to a
 * user, to drop it would cost the user a new connection. So such a topic <i>lingers</i> here until
 * it has arrived.
 */
final class TopicTable {
  /** Beyond so many, the oldest goes whoever waits for it. */
  private static final int MOST_LINGERING = 1024;

  private final Map<String, Topic> byName = new HashMap<>();
  private final Set<Topic> lingering = new LinkedHashSet<>();
  private @Nullable List<Topic> list;

  @Nullable Topic get(String name) {
    return byName.get(name);
  }

  /** A list that never changes. It is copied only after a topic has come or gone. */
  List<Topic> list() {
    if (list == null) {
      list = List.copyOf(byName.values());
    }
    return list;
  }

  void add(Topic topic) {
    byName.put(topic.name(), topic);
    list = null;
  }

  /** Says that the inbox has a topic. It may have been evicted before. */
  void keep(Topic topic) {
    if (!lingering.isEmpty()) {
      lingering.remove(topic);
    }
  }

  /** Says that the inbox has a topic no longer. {@code onRemoved} is given each that now goes. */
  void evict(Topic topic, Consumer<Topic> onRemoved) {
    if (isAwaited(topic)) {
      lingering.add(topic);
    } else {
      remove(topic, onRemoved);
    }
    sweep(onRemoved);
  }

  boolean hasLingering() {
    return !lingering.isEmpty();
  }

  /** Removes the oldest lingering topics, as far as they have arrived. */
  void sweep(Consumer<Topic> onRemoved) {
    while (!lingering.isEmpty()
        && (lingering.size() > MOST_LINGERING || !isAwaited(lingering.iterator().next()))) {
      remove(lingering.iterator().next(), onRemoved);
    }
  }

  private void remove(Topic topic, Consumer<Topic> onRemoved) {
    lingering.remove(topic);
    byName.remove(topic.name());
    list = null;
    onRemoved.accept(topic);
  }

  /** Whether it is a deletion that a connected user has to hear of. */
  private static boolean isAwaited(Topic topic) {
    if (topic.size() >= 0 || topic.isOutdated()) {
      return false;
    }
    for (Feed feed : topic.feeds()) {
      for (int i = 0; i < feed.audienceSize(); i++) {
        if (feed.pair(i).user().isOnline() && feed.pair(i).mayHoldAValue()) {
          return true;
        }
      }
    }
    return false;
  }
}
