package io.freshcast.station.core.policy;

import io.freshcast.station.core.estimate.LinkEstimate;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.IntStream;

/**
 * The Whittle index of one success probability p, for every AoS s and every λ:
 *
 * <pre>
 * I(s) = p·s(s−1)/2 + s + a·(p·s + 1),  a = (1−λ)/λ
 * </pre>
 *
 * <p>s is in slots, and λ is the chance that the topic changes in a slot. The formula is derived,
 * in docs/theory.md. The index is linear in a, so a row holds a base and a slope, and serves all
 * topics. Past the last row the same formula is worked out on the spot.
 */
public final class IndexTable {
  static final int ROWS = 128;

  private static final IndexTable[] BY_LEVEL =
      IntStream.rangeClosed(0, LinkEstimate.WEAKEST_LEARNT_LEVEL)
          .mapToObj(IndexTable::ofLevel)
          .toArray(IndexTable[]::new);

  /** Only a pinned rate can be this low. */
  private static final Map<Integer, IndexTable> WEAKER = new ConcurrentHashMap<>();

  private final double p;
  private final double[] rows = new double[2 * ROWS];

  public IndexTable(double p) {
    this.p = p;
    for (int s = 1; s < ROWS; s++) {
      rows[2 * s] = base(s);
      rows[2 * s + 1] = slope(s);
    }
  }

  /** The index at an AoS in slots. It is 0 for a user who is up to date. */
  public double at(long aos, double a) {
    return aos < ROWS
        ? rows[2 * (int) aos] + a * rows[2 * (int) aos + 1]
        : base(aos) + a * slope(aos);
  }

  private double base(long s) {
    return p * s * (s - 1) / 2 + s;
  }

  private double slope(long s) {
    return p * s + 1;
  }

  /**
   * The table of a link. Those of a level share one, and all that can be learnt are built ahead.
   */
  static IndexTable of(LinkEstimate link) {
    int level = link.level();
    return level < BY_LEVEL.length
        ? BY_LEVEL[level]
        : WEAKER.computeIfAbsent(level, IndexTable::ofLevel);
  }

  private static IndexTable ofLevel(int level) {
    return new IndexTable(LinkEstimate.pOfLevel(level));
  }
}
