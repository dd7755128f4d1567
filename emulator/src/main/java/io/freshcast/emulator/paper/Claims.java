package io.freshcast.emulator.paper;

import io.freshcast.station.core.policy.PolicyName;
import io.freshcast.station.theory.Bounds;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Locale;
import java.util.StringJoiner;
import java.util.function.DoublePredicate;
import java.util.stream.IntStream;

/** The paper's claims, each judged from the figures that were just made. */
final class Claims {
  /** What is taken as "near". */
  private static final double NEAR_OPTIMUM = 0.05;

  private static final double NEAR_BOUND = 0.20;

  private final List<List<String>> rows = new ArrayList<>();

  Claims(Sweep threeUsers, Sweep manyUsers, List<Timing> byLambda, List<Timing> byP) {
    double[] three = threeUsers.of(PolicyName.WHITTLE_TEXTBOOK);
    double[] many = manyUsers.of(PolicyName.WHITTLE_TEXTBOOK);
    above(
        "The index policy is near the MDP (within 5 %), with three users",
        three, threeUsers.of(PolicyName.MDP), gap -> gap <= NEAR_OPTIMUM);
    above(
        "It is near the paper's bound (within 20 %), from 5 to 100 users",
        many, manyUsers.bound(Bounds::paper), gap -> gap <= NEAR_BOUND);
    above(
        "It is near the paper's bound (within 20 %), with three users",
        three, threeUsers.bound(Bounds::paper), gap -> gap <= NEAR_BOUND);
    above(
        "Greedy scheduling is worse, with three users",
        threeUsers.of(PolicyName.GREEDY),
        three,
        gap -> gap > 0);
    above(
        "Greedy scheduling is worse, from 5 to 100 users",
        manyUsers.of(PolicyName.GREEDY),
        many,
        gap -> gap > 0);
    above(
        "AoI scheduling is worse, with three users",
        threeUsers.of(PolicyName.AOI),
        three,
        gap -> gap > 0);
    above(
        "AoI scheduling is worse, from 5 to 100 users",
        manyUsers.of(PolicyName.AOI),
        many,
        gap -> gap > 0);
    ordered("Users with a small λ are served at a smaller AoS", byLambda, 1);
    ordered("Users with a large p are served at a smaller AoS", byP, -1);
  }

  /** A claim, its verdict and the evidence, in each row. */
  List<List<String>> rows() {
    return rows;
  }

  private void above(String claim, double[] values, double[] base, DoublePredicate holds) {
    double[] gaps =
        IntStream.range(0, values.length).mapToDouble(at -> values[at] / base[at] - 1).toArray();
    DoubleSummaryStatistics range = Arrays.stream(gaps).summaryStatistics();
    add(
        claim,
        Arrays.stream(gaps).filter(holds).count(),
        gaps.length,
        String.format(
            Locale.ROOT, "%+.1f %% to %+.1f %%", 100 * range.getMin(), 100 * range.getMax()));
  }

  private void ordered(String claim, List<Timing> panels, int direction) {
    long held = 0;
    int steps = 0;
    StringJoiner evidence = new StringJoiner("; ");
    for (Timing panel : panels) {
      double[] aos = panel.meanAos();
      held +=
          IntStream.range(1, aos.length)
              .filter(user -> direction * (aos[user] - aos[user - 1]) > 0)
              .count();
      steps += aos.length - 1;
      evidence.add(
          String.format(Locale.ROOT, "from %.1f to %.1f slots", aos[0], aos[aos.length - 1]));
    }
    add(claim, held, steps, evidence.toString());
  }

  private void add(String claim, long held, int of, String evidence) {
    rows.add(
        List.of(
            claim,
            held == of
                ? "holds"
                : held == 0 ? "does not hold" : "holds at " + held + " of " + of + " points",
            evidence));
  }
}
