package io.freshcast.station.core.policy;

import io.freshcast.station.core.recovery.PairRecovery;
import io.freshcast.station.core.state.Feed;
import io.freshcast.station.core.state.Pair;

/** The oldest queued value, with one of each topic in flight, as MQTT's QoS 1 would send it. */
final class FifoScore implements Score {
  @Override
  public double of(Feed feed, long nowNs) {
    for (int i = 0; i < feed.waiting(); i++) {
      Pair pair = feed.inTurn(i);
      // Only a packet that could deliver the value by itself is waited for.
      boolean awaitsAck =
          PairRecovery.of(pair).oldestInFlight() != null && feed.transfer().deliveryChance(1) > 0;
      if (!awaitsAck && feed.transfer().lacksAPacket(pair)) {
        return nowNs - feed.version().createdNs() + 1.0;
      }
    }
    return 0;
  }
}
