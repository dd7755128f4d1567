package io.freshcast.station.core.policy;

import io.freshcast.station.core.estimate.LinkEstimate;
import io.freshcast.station.core.estimate.RateEstimate;
import io.freshcast.station.core.state.Pair;

/** The paper's rule: the largest Whittle index, on acknowledged state alone. */
final class TextbookScore extends IndexScore {

  TextbookScore(long slotNs) {
    super(slotNs);
  }

  @Override
  double index(Pair pair, long nowNs) {
    long aos = age(pair.staleSinceNs(), nowNs);
    return IndexTable.of(LinkEstimate.of(pair.user()))
        .at(aos, RateEstimate.of(pair.topic()).quietSlots());
  }
}
