package io.freshcast.station.core.policy;

import io.freshcast.station.core.recovery.FeedRecovery;
import io.freshcast.station.core.state.Feed;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Gives each feed a packet in turn, and passes over those that nobody waits for. */
final class RoundRobin implements Policy {
  private final TreeMap<Long, Feed> candidates = new TreeMap<>();
  private long lastId = -1;

  @Override
  public void onFeedChanged(Feed feed) {
    candidates.put(feed.id(), feed);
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
      if (FeedRecovery.isOpen(feed) && feed.transfer().lacksAPacket()) {
        lastId = feed.id();
        return feed;
      }
      candidates.remove(feed.id());
    }
    return null;
  }
}
