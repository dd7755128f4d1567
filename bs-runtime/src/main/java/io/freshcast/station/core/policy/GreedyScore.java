package io.freshcast.station.core.policy;

import io.freshcast.station.core.channel.Airtime;
import io.freshcast.station.core.state.Pair;

/** The largest AoS. */
final class GreedyScore extends IndexScore {
  GreedyScore(Airtime airtime) {
    super(airtime);
  }

  @Override
  double index(Pair pair, long nowNs) {
    return (double) airtime.age(pair.staleSinceNs(), nowNs);
  }
}
