package io.freshcast.emulator.bench;

import io.freshcast.emulator.paper.Setups;
import io.freshcast.emulator.scenario.Scenario;
import io.freshcast.emulator.sim.Simulation;
import io.freshcast.station.core.policy.PolicyName;
import io.freshcast.station.theory.Rates;
import java.io.IOException;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;

/** The benchmarks, by the names that users type. */
public enum Benchmark {
  DECISION,
  SHORTLIST,
  LATENESS,
  RATE,
  INGEST,
  RULES,
  SCALE;

  public List<Figure> measure() throws IOException, InterruptedException {
    return switch (this) {
      case DECISION -> Decisions.measure();
      case SHORTLIST -> List.of(shortlist(2000));
      case LATENESS -> Lateness.measure();
      case RATE -> PacketRate.measure();
      case INGEST -> Ingest.measure();
      case RULES -> RuleCost.measure();
      case SCALE -> Scale.measure();
    };
  }

  /** What the shortlist costs in AoS, with rates learnt and links that deliver 30 to 100 %. */
  static Figure shortlist(int users) {
    Scenario scenario =
        Scenario.ideal(
            Setups.manyUsers(users).stream()
                .map(user -> new Rates(user.lambda(), 0.3 + 0.7 * user.p()))
                .toList(),
            /* stationKnowsRates= */ false);
    double[] aos =
        Stream.of(false, true)
            .parallel()
            .mapToDouble(
                exhaustive ->
                    new Simulation(scenario, PolicyName.WHITTLE, 1, exhaustive)
                        .run(300_000)
                        .meanAos())
            .toArray();
    return new Figure(
        String.format(Locale.ROOT, "mean AoS of %,d users", users),
        aos[0],
        "with a full scan",
        aos[1],
        "slots");
  }
}
