package io.freshcast.station.core.policy;

import io.freshcast.station.core.recovery.PairRecovery;
import io.freshcast.station.core.recovery.SentPacket;
import io.freshcast.station.core.state.Feed;
import io.freshcast.station.core.state.Pair;

/** The oldest queued value, with one of each topic in flight, as MQTT's QoS 1 would send it. */
final class FifoScore implements Score {
  @Override
  public double of(Feed feed, long nowNs) {
    for (int i = 0; i < feed.waiting(); i++) {
      Pair pair = feed.inTurn(i);
      SentPacket flying = PairRecovery.of(pair).oldestInFlight();
      boolean awaitsAck = flying != null && !flying.piece().needsOwnVerdict();
      if (!awaitsAck && feed.transfer().lacksAPacket(pair)) {
        return nowNs - feed.version().createdNs() + 1.0;
      }
    }
    return 0;
  }
}
