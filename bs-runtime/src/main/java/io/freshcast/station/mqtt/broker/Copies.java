package io.freshcast.station.mqtt.broker;

import io.freshcast.station.core.roster.FilterTree;
import io.freshcast.station.mqtt.Publish;
import java.util.Arrays;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** A broker may send a message once for each filter that matches, and sends those together. */
final class Copies {
  private FilterTree<String> filters = new FilterTree<>();
  private @Nullable Publish previous;
  private int copies;

  void setFilters(Set<String> wanted) {
    filters = new FilterTree<>();
    wanted.forEach(filter -> filters.add(filter, filter));
  }

  /** {@code others} counts the subscriptions that match besides the wanted filters. */
  boolean isCopy(Publish publish, int others) {
    if (previous != null
        && previous.topic().equals(publish.topic())
        && Arrays.equals(previous.payload(), publish.payload())
        && previous.retain() == publish.retain()
        && ++copies < filters.match(publish.topic()).size() + others) {
      return true;
    }
    previous = publish;
    copies = 0;
    return false;
  }
}
