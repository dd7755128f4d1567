package io.freshcast.station.schedule;

import org.jspecify.annotations.Nullable;

/**
 * The Whittle index of one success probability p, for every AoS s and every λ:
 *
 * <pre>
 * I(s) = p·s(s−1)/2 + s + a·(p·s + 1),  a = (1−λ)/λ
 * </pre>
 *
 * <p>The index is linear in a, so a row holds a base and a slope, and serves all topics. Past the
 * last row the same formula is worked out on the spot.
 */
public final class IndexTable {
  static final int ROWS = 128;

  /** Links within half a percent of one another share a table. */
  private static final double STEPS_PER_NEPER = 200;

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

  /** The tables of one scheduler, each built when first needed. */
  static final class Shared {
    private final @Nullable IndexTable[] byStep = new IndexTable[step(1e-9) + 1];

    IndexTable nearest(double p) {
      int step = Math.min(step(p), byStep.length - 1);
      IndexTable table = byStep[step];
      if (table == null) {
        table = new IndexTable(Math.exp(-step / STEPS_PER_NEPER));
        byStep[step] = table;
      }
      return table;
    }

    private static int step(double p) {
      return (int) Math.round(-Math.log(p) * STEPS_PER_NEPER);
    }
  }
}
