package io.freshcast.emulator.sim;

import static org.assertj.core.api.Assertions.assertThat;

import io.freshcast.emulator.scenario.Recordings;
import io.freshcast.emulator.scenario.Scenario;
import io.freshcast.emulator.support.Checkout;
import io.freshcast.emulator.support.EveryPolicy;
import io.freshcast.station.core.policy.PolicyName;
import java.util.Collections;
import java.util.Map;
import org.junit.jupiter.api.Test;

class RealDataIT {
  @Test
  void whittleIsBestOnSmartHomeUpdatesOverGrenoblesLinks() {
    Scenario scenario =
        Scenario.read(
            Checkout.ROOT.resolve("scenarios/smart-home.yaml"),
            new Recordings(
                Checkout.data("traces/smart-home"),
                Checkout.data("traces/grenoble.k7.gz"),
                null,
                null));
    Map<PolicyName, Double> aos = EveryPolicy.weightedAos(scenario, 200_000);
    assertThat(aos.get(PolicyName.WHITTLE)).as("%s", aos).isEqualTo(Collections.min(aos.values()));
    assertThat(aos.get(PolicyName.FIFO))
        .as("the link is overloaded")
        .isGreaterThan(100 * aos.get(PolicyName.WHITTLE));
  }
}
