package io.freshcast.station.core.policy;

import io.freshcast.station.core.state.Feed;
import io.freshcast.station.core.state.Pair;

/** Scores a feed as the weighted sum of an index over those who wait for it. */
abstract class IndexScore implements Score {
  /** A larger audience is estimated from a sample of this size. */
  private static final int SAMPLE = 64;

  final long slotNs;

  IndexScore(long slotNs) {
    this.slotNs = slotNs;
  }

  /** The paper's s: 1 until a whole slot has passed, and 0 if {@code sinceNs} is still to come. */
  static long age(long slotNs, long sinceNs, long nowNs) {
    return sinceNs > nowNs ? 0 : (nowNs - sinceNs) / slotNs + 1;
  }

  final long age(long sinceNs, long nowNs) {
    return age(slotNs, sinceNs, nowNs);
  }

  abstract double index(Pair pair, long nowNs);

  @Override
  public double of(Feed feed, long nowNs) {
    int waiting = feed.waiting();
    double sum = 0;
    int seen = 0;
    for (int counted = 0; seen < waiting && counted < SAMPLE; seen++) {
      Pair pair = feed.inTurn(seen);
      double index = feed.transfer().lacksAPacket(pair) ? index(pair, nowNs) : 0;
      sum += pair.weight() * index;
      counted += index > 0 ? 1 : 0;
    }
    return seen == waiting ? sum : sum * waiting / seen;
  }
}
