package io.freshcast.system.channel;

import static org.assertj.core.api.Assertions.assertThat;

import io.freshcast.agent.state.State;
import io.freshcast.emulator.link.Conditions;
import io.freshcast.emulator.link.HalfDuplex;
import io.freshcast.emulator.link.Steps;
import io.freshcast.emulator.scenario.Scenario;
import io.freshcast.emulator.sim.Result;
import io.freshcast.emulator.sim.Simulation;
import io.freshcast.emulator.sim.Timeline;
import io.freshcast.emulator.support.LongRun;
import io.freshcast.protocol.AgentParameters;
import io.freshcast.protocol.Mark;
import io.freshcast.station.core.policy.PolicyName;
import io.freshcast.station.core.roster.UserSettings;
import io.freshcast.system.support.SimulatedCell;
import java.util.ArrayList;
import java.util.DoubleSummaryStatistics;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.assertj.core.api.SoftAssertions;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * A large value that several users share waits neither for the weakest of them nor for newcomers.
 */
class StragglerTest {
  private static final Conditions CLEAN = Conditions.losing(0, 0);

  @ParameterizedTest
  @ValueSource(ints = 2)
  void aUserAtSeventyPercentLossCostsItsNeighboursLittle(int seeds) {
    SoftAssertions softly = new SoftAssertions();
    for (int seed = 0; seed < seeds; seed++) {
      SplittableRandom random = new SplittableRandom(seed);
      int healthy = random.nextInt(1, 5);
      Pictures pictures =
          new Pictures(
              random.nextInt(1, 4),
              random.nextInt(4000, 48_000),
              0.1 * Math.pow(30, random.nextDouble()));
      double loss = random.nextDouble(0.1);
      double alike = pictures.run(healthy, loss, loss, seed).users().get(0).meanAos();
      double beside = pictures.run(healthy, loss, 0.7, seed).users().get(0).meanAos();
      System.out.printf("%s: %.2f times the AoS%n", pictures, beside / alike);
      softly.assertThat(beside / alike).as("seed %d, %s", seed, pictures).isLessThan(1.5);
    }
    softly.assertAll();
  }

  @LongRun
  @ParameterizedTest
  @ValueSource(ints = 24)
  void inManyCellsAUserAtSeventyPercentLossCostsItsNeighboursLittle(int seeds) {
    aUserAtSeventyPercentLossCostsItsNeighboursLittle(seeds);
  }

  @Test
  void theWeakUserStillGetsAValueThatNeverStopsChanging() {
    SimulatedCell site = site();
    List<Long> versions = new ArrayList<>();
    site.cell.startAgent(site.user("good", "picture"), CLEAN, true, value -> {});
    site.cell.startAgent(
        site.user("weak", "picture"),
        Conditions.losing(0.7, 0.7),
        true,
        value -> versions.add(value.version()));
    site.timeline.atEach(
        () -> site.timeline.nowNs() + 100_000_000, () -> site.publish("picture", 12_000));
    site.run(400); // about 900 sendings of the value
    assertThat(versions).hasSizeGreaterThan(3);
  }

  @Test
  void theWeakUserAlsoGetsAValueWhoseFragmentsAllLeaveAtOnce() {
    String scenario =
        """
        slot: 10ms
        packets-per-slot: 40
        topics: [{name: p, size: 12000, update-probability: 1}]
        users: [{topics: p, success-probability: 1}, {topics: p, success-probability: 0.3}]
        """;
    Result result = new Simulation(Scenario.parse(scenario), PolicyName.WHITTLE, 1).run(2000);
    // A user that got nothing would have a mean AoS of 1,000 slots.
    assertThat(result.users().get(1).meanAos()).isLessThan(500);
    assertThat(result.users().get(0).meanAos()).isLessThan(1.5);
  }

  @LongRun
  @Test
  void devicesThatWakeAllTheTimeDoNotStarveTheWeakUser() {
    SimulatedCell site = site();
    List<Long> versions = new ArrayList<>();
    site.cell.startAgent(site.user("good", "picture"), CLEAN, true, value -> {});
    site.cell.startAgent(
        site.user("weak", "picture"),
        Conditions.losing(0.7, 0.7),
        true,
        value -> versions.add(value.version()));
    List<UserSettings> tags =
        IntStream.range(0, 10).mapToObj(n -> site.user("tag" + n, "picture")).toList();
    site.timeline.atEach(
        () -> site.timeline.nowNs() + 100_000_000, () -> site.publish("picture", 12_000));
    AgentParameters sleeper =
        new AgentParameters(true, true, 600 * SimulatedCell.SECOND_NS, Mark.NONE);
    for (int second = 0; second < 1000; second++) {
      site.cell.startAgent(tags.get(second % 10), CLEAN, sleeper, new State(), value -> {});
      site.run(1);
    }
    assertThat(versions).hasSizeGreaterThan(7); // with no such devices it gets 10
  }

  @Test
  void aCrowdWithEqualLossIsNotLeftToItsLuckiestMember() {
    Result result = new Pictures(1, 24_000, 3).run(19, 0.3, 0.3, 1);
    DoubleSummaryStatistics aos =
        result.users().stream().mapToDouble(Result.User::meanAos).summaryStatistics();

    assertThat(aos.getMax()).isLessThan(1.3 * aos.getMin());
  }

  @ParameterizedTest
  @ValueSource(doubles = {0.2, 0.5, 1})
  void devicesThatWakeOneAfterAnotherDoNotKeepAnOldVersionOnTheAir(double gapSeconds) {
    SimulatedCell site = site();
    Set<Long> versions = new HashSet<>();
    site.cell.startAgent(
        site.user("wall", "picture"), CLEAN, true, value -> versions.add(value.version()));
    List<UserSettings> tags =
        IntStream.range(0, 50).mapToObj(n -> site.user("tag" + n, "picture")).toList();
    site.run(1);
    site.publish("picture", 48_000); // it takes 1.7 s
    site.run(0.2);
    long latest = site.publish("picture", 48_000);
    AgentParameters sleeper =
        new AgentParameters(true, true, 600 * SimulatedCell.SECOND_NS, Mark.NONE);
    for (int n = 0; n < 8 / gapSeconds; n++) {
      site.cell.startAgent(tags.get(n), CLEAN, sleeper, new State(), value -> {});
      site.run(gapSeconds);
    }
    assertThat(versions).contains(latest);
  }

  private static SimulatedCell site() {
    return new SimulatedCell(
        new Timeline(), new HalfDuplex.Channel(Steps.constant(256_000), 16_000, 16), 1);
  }

  /**
   * Large values that all users want. One sending of each change would take {@code load} of the
   * air.
   */
  private record Pictures(int topics, int size, double load) {
    private static final double SLOT_SECONDS = 0.01;

    Result run(int healthy, double loss, double lastLoss, long seed) {
      double gapSlots = topics * size * 8 / 256e3 / load / SLOT_SECONDS;
      StringBuilder yaml =
          new StringBuilder(new HalfDuplex.Channel(Steps.constant(256_000), 16_000, 16).yaml());
      yaml.append("slot: 10ms\ntopics:\n");
      for (int k = 0; k < topics; k++) {
        yaml.append(
            String.format(
                Locale.ROOT,
                "  - {name: p/%d, size: %d, update-probability: %.9f}%n",
                k,
                size,
                1 / gapSlots));
      }
      yaml.append("users:\n");
      for (int n = 0; n <= healthy; n++) {
        double own = n < healthy ? loss : lastLoss;
        yaml.append(
            String.format(
                Locale.ROOT,
                "  - {topics: p/+, success-probability: %.4f, ack-loss: %.4f}%n",
                1 - own,
                own));
      }
      return new Simulation(Scenario.parse(yaml.toString()), PolicyName.WHITTLE, seed)
          .run((long) (100 * gapSlots * Math.max(1, load)));
    }
  }
}
