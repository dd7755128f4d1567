package io.freshcast.emulator.system;

import static org.assertj.core.api.Assertions.assertThat;

import io.freshcast.emulator.scenario.Recordings;
import io.freshcast.emulator.scenario.Scenario;
import io.freshcast.emulator.sim.Simulation;
import io.freshcast.emulator.support.Site;
import io.freshcast.station.schedule.PolicyName;
import java.util.Collections;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class RealDataIT {
  @Test
  void whittleIsBestOnSmartHomeUpdatesOverGrenoblesLinks() {
    Scenario scenario =
        Scenario.read(
            Site.CHECKOUT.resolve("scenarios/smart-home.yaml"),
            new Recordings(
                Site.data("traces/smart-home"), Site.data("traces/grenoble.k7.gz"), null));
    Map<PolicyName, Double> aos =
        Stream.of(PolicyName.values())
            .parallel()
            .filter(policy -> policy != PolicyName.MDP)
            .collect(
                Collectors.toMap(
                    policy -> policy,
                    policy -> new Simulation(scenario, policy, 1).run(200_000).meanAos()));
    assertThat(aos.get(PolicyName.WHITTLE)).as("%s", aos).isEqualTo(Collections.min(aos.values()));
    assertThat(aos.get(PolicyName.FIFO))
        .as("the link is overloaded")
        .isGreaterThan(100 * aos.get(PolicyName.WHITTLE));
  }
}
