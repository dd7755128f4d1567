package io.freshcast.emulator.sim;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.freshcast.emulator.paper.Setups;
import io.freshcast.emulator.scenario.Recordings;
import io.freshcast.emulator.scenario.Scenario;
import io.freshcast.emulator.support.Checkout;
import io.freshcast.emulator.support.EveryPolicy;
import io.freshcast.emulator.support.LongRun;
import io.freshcast.station.core.policy.PolicyName;
import io.freshcast.station.theory.Rates;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What the default policy promises, on the virtual clock. */
@Execution(ExecutionMode.CONCURRENT)
class WhittleTest {
  private static final String BUSY_USERS =
      "  - {count: 8, update-probability: 0.2, success-probability: 0.8}\n";

  @ParameterizedTest
  @CsvSource({"ideal,8.8", "everything,15.3"})
  void itReachesItsTarget(String name, double target) {
    Scenario scenario =
        Scenario.read(Checkout.ROOT.resolve("scenarios/" + name + ".yaml"), Recordings.NONE);
    assertThat(new Simulation(scenario, PolicyName.WHITTLE, 1).run(300_000).meanAos())
        .isLessThan(target);
  }

  @LongRun
  @ParameterizedTest
  @CsvSource({
    "late-acks,9.8",
    "very-late-acks,30.3",
    "lost-acks,9.4",
    "bursts,17.9",
    "short-bursts,10.4",
    "dead-user,7.3"
  })
  void itReachesItsTargetUnderEachFaultAlone(String name, double target) {
    itReachesItsTarget(name, target);
  }

  @ParameterizedTest
  @ValueSource(strings = {"large-values", "flaky-uplink"})
  void itBeatsEveryBaselineOnOtherMixes(String name) {
    Scenario scenario =
        Scenario.read(Checkout.ROOT.resolve("scenarios/" + name + ".yaml"), Recordings.NONE);
    Map<PolicyName, Double> aos = EveryPolicy.weightedAos(scenario, 15_000);
    assertThat(aos.get(PolicyName.WHITTLE)).as("%s", aos).isEqualTo(Collections.min(aos.values()));
  }

  @LongRun
  @ParameterizedTest
  @ValueSource(strings = {"mixed-links", "shared-topics"})
  void itBeatsEveryBaselineOnMixedLinksAndSharedTopics(String name) {
    itBeatsEveryBaselineOnOtherMixes(name);
  }

  @LongRun
  @ParameterizedTest
  @ValueSource(longs = {1, 2})
  void aLinkThatDeliversOneInFiftyIsNotTakenForDead(long seed) {
    Result result =
        new Simulation(Scenario.ideal(Setups.manyUsers(50), false), PolicyName.WHITTLE, seed)
            .run(300_000);
    assertThat(result.users().get(0).meanAos()).isLessThan(3 * result.meanAos());
  }

  @LongRun
  @Test
  void toldTheRatesItIsAsGoodAsThePapersRule() {
    for (List<Rates> users :
        List.of(
            Setups.threeUsers(0.3),
            Setups.threeUsers(2.4),
            Setups.manyUsers(20),
            Setups.manyUsers(400))) {
      Scenario scenario = Scenario.ideal(users, true);
      assertThat(run(scenario, PolicyName.WHITTLE, 100_000).meanAos())
          .isCloseTo(
              run(scenario, PolicyName.WHITTLE_TEXTBOOK, 100_000).meanAos(), withinPercentage(2));
    }
  }

  @ParameterizedTest
  @CsvSource({"true,0.3", "true,2.4"})
  void itStaysAboveTheBoundOverTime(boolean strictSlots, double totalLambda) {
    for (double p : new double[] {0.4, 1}) {
      Scenario scenario =
          Scenario.parse(
              "strict-slots: %s\nusers: {count: 3, update-probability: %s, success-probability: %s}"
                  .formatted(strictSlots, totalLambda / 3, p));
      double aos = run(scenario, PolicyName.WHITTLE, 30_000).meanAosSeconds();

      assertThat(scenario.boundSeconds())
          .as("p = %s", p)
          .isBetween(totalLambda > 1 ? aos / 2 : 0, aos);
    }
  }

  @LongRun
  @ParameterizedTest
  @CsvSource({"false,0.3", "false,2.4"})
  void itStaysAboveTheBoundWithoutStrictSlots(boolean strictSlots, double totalLambda) {
    itStaysAboveTheBoundOverTime(strictSlots, totalLambda);
  }

  /** The user gets about a packet in six slots, so the window runs from its 200th to its 500th. */
  @LongRun
  @ParameterizedTest
  @ValueSource(strings = {"success-probability: 0.3", "update-probability: 0.2"})
  void itFollowsAShiftWithinAFewHundredPackets(String shift) {
    double[] aos =
        Stream.of(false, true)
            .mapToDouble(
                knows -> {
                  Scenario scenario =
                      Scenario.parse(
                          "station-knows-rates: %s\nusers:\n%s  - {update-probability: 0.02, success-probability: 0.9, changes: {at: 10000, %s}}"
                              .formatted(knows, BUSY_USERS, shift));
                  return LongStream.range(0, 40)
                      .parallel()
                      .mapToDouble(
                          seed -> {
                            Simulation simulation =
                                new Simulation(scenario, PolicyName.WHITTLE, seed);
                            double before = 11_200 * simulation.meanAosUntil(11_200);
                            return 13_000 * simulation.meanAosUntil(13_000) - before;
                          })
                      .sum();
                })
            .toArray();
    assertThat(aos[0]).isCloseTo(aos[1], withinPercentage(10));
  }

  @LongRun
  @ParameterizedTest
  @CsvSource({"silent-from: 0,400000", "success-probability: 1e-9,2000000"})
  void aThousandAbsentUsersTakeAtMostFivePercent(String absence, long slots) {
    Result result =
        run(
            Scenario.parse(
                "users:\n"
                    + BUSY_USERS
                    + "  - {name: gone, count: 1000, update-probability: 0.001, "
                    + absence
                    + "}"),
            PolicyName.WHITTLE,
            slots);
    assertThat(
            result.users().stream()
                .filter(user -> user.name().startsWith("gone"))
                .mapToDouble(Result.User::slotShare)
                .sum())
        .isLessThan(0.05);
  }

  @Test
  void aUserIsServedWithinSecondsOfItsReturn() {
    Simulation simulation =
        new Simulation(
            Scenario.parse(
                "users:\n"
                    + BUSY_USERS
                    + "  - {update-probability: 0.2, outages: {from: 10s, to: 600s}}"),
            PolicyName.WHITTLE,
            1);
    double before = 60_250 * simulation.meanAosUntil(60_250);
    assertThat((60_350 * simulation.meanAosUntil(60_350) - before) / 100)
        .as("mean AoS 2.5 s after")
        .isLessThan(10);
  }

  @Test
  void oneBroadcastServesTwentyUsersAndUnicastPaysForEach() {
    String cell = "topics: {name: t, update-probability: 0.002}\nusers: {count: 20, topics: t}";
    Result broadcast = run(Scenario.parse(cell), PolicyName.WHITTLE, 200_000);
    assertThat(broadcast.packets()).isEqualTo(broadcast.updates());
    Result unicast = run(Scenario.parse(cell + "\ndelivery: unicast"), PolicyName.WHITTLE, 200_000);
    assertThat((double) unicast.packets() / unicast.updates()).isBetween(19.0, 20.0);
  }

  @Test
  void aLargeValueThatChangesEverySlotGetsThroughAndStarvesNobody() {
    Result result =
        run(
            Scenario.parse(
                "users:\n  - {update-probability: 1, size: 64KiB, success-probability: 0.8}\n"
                    + BUSY_USERS),
            PolicyName.WHITTLE,
            30_000);
    assertThat(result.users().get(0).meanAos()).isLessThan(1000);
    assertThat(result.users().subList(1, 9)).allMatch(user -> user.meanAos() < 12);
  }

  @Test
  void theUplinkCarriesAboutTwoDatagramsForEachDelivered() {
    assertThat(
            run(
                    Scenario.parse("ack-delay: 5\nack-loss: 0.3\nusers:\n" + BUSY_USERS),
                    PolicyName.WHITTLE,
                    50_000)
                .uplinkPerDelivery())
        .isBetween(1.5, 2.05);
  }

  @Test
  void aSeedFixesTheResultAndEveryPolicySeesTheSameUpdates() {
    Scenario scenario =
        Scenario.read(Checkout.ROOT.resolve("scenarios/mixed-links.yaml"), Recordings.NONE);
    Result first = run(scenario, PolicyName.WHITTLE, 20_000);
    assertThat(run(scenario, PolicyName.WHITTLE, 20_000)).isEqualTo(first);
    assertThat(run(scenario, PolicyName.FIFO, 20_000).updates()).isEqualTo(first.updates());
    assertThat(new Simulation(scenario, PolicyName.WHITTLE, 2).run(20_000).updates())
        .isNotEqualTo(first.updates());
  }

  private static Result run(Scenario scenario, PolicyName policy, long slots) {
    return new Simulation(scenario, policy, 1).run(slots);
  }
}
