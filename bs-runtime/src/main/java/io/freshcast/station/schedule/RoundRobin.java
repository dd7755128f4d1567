package io.freshcast.station.schedule;

import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Gives each feed a packet in turn, and passes over those that nobody waits for. */
final class RoundRobin implements Policy {
  private final TreeMap<Long, Feed> candidates = new TreeMap<>();
  private long lastId = -1;

  @Override
  public void consider(Feed feed) {
    candidates.put(feed.id, feed);
  }

  @Override
  public boolean isEmpty() {
    return candidates.isEmpty();
  }

  @Override
  public @Nullable Feed choose(long nowNs) {
    while (!candidates.isEmpty()) {
      Map.Entry<Long, Feed> after = candidates.higherEntry(lastId);
      Feed feed = (after == null ? candidates.firstEntry() : after).getValue();
      if (feed.isOpen() && feed.lacksAPacket()) {
        lastId = feed.id;
        return feed;
      }
      candidates.remove(feed.id);
    }
    return null;
  }
}
