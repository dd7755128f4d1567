package io.freshcast.emulator.support;

import io.freshcast.emulator.scenario.Scenario;
import io.freshcast.emulator.sim.Simulation;
import io.freshcast.station.core.policy.PolicyName;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Simulates all the policies that any scenario can run. */
public final class EveryPolicy {
  private EveryPolicy() {}

  public static Map<PolicyName, Double> weightedAos(Scenario scenario, long slots) {
    return Stream.of(PolicyName.values())
        .parallel()
        .filter(policy -> policy != PolicyName.MDP)
        .collect(
            Collectors.toMap(
                policy -> policy,
                policy -> new Simulation(scenario, policy, 1).run(slots).weightedAos()));
  }
}
