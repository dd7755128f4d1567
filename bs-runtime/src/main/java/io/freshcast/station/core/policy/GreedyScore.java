package io.freshcast.station.core.policy;

import io.freshcast.station.core.state.Pair;

/** The largest AoS. */
final class GreedyScore extends IndexScore {
  GreedyScore(long slotNs) {
    super(slotNs);
  }

  @Override
  double index(Pair pair, long nowNs) {
    return (double) age(pair.staleSinceNs(), nowNs);
  }
}
