package io.freshcast.emulator.paper;

import static java.util.Objects.requireNonNull;

import io.freshcast.emulator.report.Chart;
import io.freshcast.emulator.scenario.Scenario;
import io.freshcast.emulator.sim.Simulation;
import io.freshcast.station.core.policy.PolicyName;
import io.freshcast.station.record.Csv;
import io.freshcast.station.theory.Bounds;
import io.freshcast.station.theory.Rates;
import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.DoubleFunction;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** A figure of mean AoS against one quantity: a line for each policy, and the two bounds. */
final class Sweep {
  private final String quantity;
  private final List<Double> xs;
  private final List<PolicyName> policies;
  private final List<Scenario> scenarios;
  private final Map<PolicyName, double[]> aos = new EnumMap<>(PolicyName.class);

  Sweep(
      String quantity, List<Double> xs, DoubleFunction<List<Rates>> users, PolicyName... policies) {
    this.quantity = quantity;
    this.xs = xs;
    this.policies = List.of(policies);
    scenarios =
        xs.stream()
            .map(x -> Scenario.ideal(users.apply(x), /* stationKnowsRates= */ false))
            .toList();
    this.policies.forEach(policy -> aos.put(policy, new double[xs.size()]));
  }

  /** The simulations that fill the figure in. They may run in any order, and together. */
  Stream<Runnable> jobs(long slots, long seed) {
    return policies.stream()
        .flatMap(
            policy ->
                IntStream.range(0, xs.size())
                    .<Runnable>mapToObj(
                        at ->
                            () ->
                                of(policy)[at] =
                                    new Simulation(scenarios.get(at), policy, seed)
                                        .run(slots)
                                        .meanAos()));
  }

  double[] of(PolicyName policy) {
    return requireNonNull(aos.get(policy));
  }

  double[] bound(ToDoubleFunction<Bounds> which) {
    return scenarios.stream()
        .map(scenario -> requireNonNull(scenario.bounds()))
        .mapToDouble(which)
        .toArray();
  }

  Chart chart(String title, String xLabel) {
    Chart chart = Chart.of(title, xLabel, "Mean AoS (slots)", xs);
    lines()
        .forEach(
            (label, line) ->
                chart.with(
                    label,
                    label.endsWith("bound") ? Chart.Style.DASHED : Chart.Style.MARKED,
                    at -> line[at]));
    return chart;
  }

  String csv() {
    Map<String, double[]> lines = lines();
    StringBuilder csv =
        new StringBuilder(
            quantity + "," + String.join(",", lines.keySet()).replaceAll("[ -]", "_") + "\n");
    IntStream.range(0, xs.size())
        .forEach(
            at ->
                csv.append(
                    Csv.row(
                        Stream.concat(
                                Stream.of(xs.get(at)),
                                lines.values().stream().map(line -> line[at]))
                            .toArray())));
    return csv.toString();
  }

  private Map<String, double[]> lines() {
    Map<String, double[]> lines = new LinkedHashMap<>();
    policies.forEach(policy -> lines.put(policy.toString(), of(policy)));
    lines.put("relaxed bound", bound(Bounds::relaxed));
    lines.put("paper bound", bound(Bounds::paper));
    return lines;
  }
}
