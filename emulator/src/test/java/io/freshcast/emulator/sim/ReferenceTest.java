package io.freshcast.emulator.sim;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.freshcast.emulator.paper.Setups;
import io.freshcast.emulator.scenario.Scenario;
import io.freshcast.emulator.support.LongRun;
import io.freshcast.station.core.policy.PolicyName;
import io.freshcast.station.theory.Rates;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvFileSource;

/** The simulator against figures that were computed independently. */
class ReferenceTest {
  private static final String REFERENCE = "../bs-runtime/src/test/resources/reference/";

  @Test
  void threeUsersAtOneLoad() throws IOException {
    String line = Files.readAllLines(Path.of(REFERENCE, "three-users.csv")).get(3);
    double[] row = Stream.of(line.split(",", -1)).mapToDouble(Double::parseDouble).toArray();
    threeUsers(row[0], row[1], row[2], row[3], row[4]);
  }

  @LongRun
  @ParameterizedTest
  @CsvFileSource(files = REFERENCE + "three-users.csv", numLinesToSkip = 1)
  void threeUsers(double total, double capped, double optimum, double whittle, double greedy) {
    assertClose(
        Setups.threeUsers(total),
        2,
        Map.of(
            PolicyName.WHITTLE_TEXTBOOK,
            whittle,
            PolicyName.GREEDY,
            greedy,
            PolicyName.MDP,
            optimum));
  }

  @LongRun
  @ParameterizedTest
  @CsvFileSource(files = REFERENCE + "many-users.csv", numLinesToSkip = 1)
  void manyUsers(int count, double whittle, double greedy, double aoi) {
    assertClose(
        Setups.manyUsers(count),
        3,
        Map.of(
            PolicyName.WHITTLE_TEXTBOOK, whittle, PolicyName.GREEDY, greedy, PolicyName.AOI, aoi));
  }

  private static void assertClose(
      List<Rates> users, double percent, Map<PolicyName, Double> expected) {
    Scenario scenario = Scenario.ideal(users, true);
    expected.entrySet().parallelStream()
        .forEach(
            policy ->
                assertThat(new Simulation(scenario, policy.getKey(), 1).run(500_000).meanAos())
                    .as("%s", policy.getKey())
                    .isCloseTo(policy.getValue(), withinPercentage(percent)));
  }
}
