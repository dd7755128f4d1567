package io.freshcast.station.core.policy;

import io.freshcast.station.core.estimate.LinkEstimate;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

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

  /** The tables of one policy. Links of the same level share one, built when first needed. */
  static final class Shared {
    private @Nullable IndexTable[] byLevel = new IndexTable[0];

    IndexTable of(LinkEstimate link) {
      int level = link.level();
      if (level >= byLevel.length) {
        byLevel = Arrays.copyOf(byLevel, 2 * level + 1);
      }
      IndexTable table = byLevel[level];
      if (table == null) {
        table = new IndexTable(LinkEstimate.pOfLevel(level));
        byLevel[level] = table;
      }
      return table;
    }
  }
}
