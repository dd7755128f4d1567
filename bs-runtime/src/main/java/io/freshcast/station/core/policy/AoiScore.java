package io.freshcast.station.core.policy;

import io.freshcast.station.core.estimate.LinkEstimate;
import io.freshcast.station.core.estimate.RateEstimate;
import io.freshcast.station.core.state.Pair;

/**
 * The Age of Information index of Sun et al. The paper gives no formula, so this is a
 * reconstruction.
 *
 * <p>p is the link's success rate, b the age in slots of the value on offer, d how much older the
 * user's own is, and δ = (1−λ)/λ + 1/p the mean time from a delivery to the next if it is served at
 * once.
 */
final class AoiScore extends IndexScore {
  AoiScore(long slotNs) {
    super(slotNs);
  }

  @Override
  double index(Pair pair, long nowNs) {
    double p = LinkEstimate.of(pair.user()).p();
    double b = (double) age(pair.feed().version().createdNs(), nowNs);
    double d = Math.max(1, age(pair.heldCreatedNs(), nowNs) - b);
    double delta = RateEstimate.of(pair.topic()).quietSlots() + 1 / p;
    if (d * delta / b < (b - 1) / 2 + delta) {
      return p * d * delta;
    }
    double x = (d * delta + b * (b - 1) / 2) / (b - 1 + delta);
    return p * x * x / 2 + p * (delta - 0.5) * x;
  }
}
