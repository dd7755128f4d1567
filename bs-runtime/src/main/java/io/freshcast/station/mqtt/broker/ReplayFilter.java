package io.freshcast.station.mqtt.broker;

import io.freshcast.station.config.Config;
import io.freshcast.station.core.inbox.Offer;
import io.freshcast.station.core.roster.FilterTree;
import io.freshcast.station.mqtt.Publish;
import io.freshcast.station.mqtt.PublishAckQueue;
import java.net.ProtocolException;
import java.util.Arrays;
import java.util.HashSet;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Sorts what one broker connection delivers into news, replays and second copies. */
final class ReplayFilter {
  /** Retained messages that come this soon after subscribing may be replays. */
  private static final long REPLAY_NS = 30_000_000_000L;

  private final PublishAckQueue ackQueue;
  private final boolean version5;
  private final Set<String> replayed = new HashSet<>();
  private FilterTree<String> filters = new FilterTree<>();
  private long subscribedNs = System.nanoTime() - REPLAY_NS;
  private @Nullable Publish previous;
  private int copies;

  ReplayFilter(PublishAckQueue ackQueue, boolean version5) {
    this.ackQueue = ackQueue;
    this.version5 = version5;
  }

  synchronized void subscribing(Set<String> wanted) {
    filters = new FilterTree<>();
    wanted.forEach(filter -> filters.add(filter, filter));
    subscribedNs = System.nanoTime();
    replayed.clear();
  }

  synchronized void arrived(Publish publish) throws ProtocolException {
    // A broker may send one copy for each filter that matches, and sends them together.
    if (previous != null
        && previous.topic().equals(publish.topic())
        && Arrays.equals(previous.payload(), publish.payload())
        && previous.retain() == publish.retain()
        && ++copies < filters.match(publish.topic()).size()) {
      ackQueue.pass(publish);
      return;
    }
    previous = publish;
    copies = 0;
    ackQueue.take(publish, retentionOf(publish));
  }

  /** In MQTT 3 only a replay is marked as retained. In 5 a topic's first may be one. */
  private Offer.Retention retentionOf(Publish publish) {
    if (!publish.retain()) {
      return Offer.Retention.NONE;
    } else if (System.nanoTime() - subscribedNs >= REPLAY_NS) {
      replayed.clear();
      return version5 ? Offer.Retention.RETAINED : Offer.Retention.REPLAYED;
    }
    boolean first = replayed.size() < Config.MAX_TOPICS && replayed.add(publish.topic());
    return first || !version5 ? Offer.Retention.REPLAYED : Offer.Retention.RETAINED;
  }
}
