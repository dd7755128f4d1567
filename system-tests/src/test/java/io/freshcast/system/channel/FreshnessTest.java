package io.freshcast.system.channel;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.freshcast.emulator.compare.PeerSimulation;
import io.freshcast.emulator.sim.Result;
import io.freshcast.emulator.sim.Simulation;
import io.freshcast.emulator.support.LongRun;
import io.freshcast.station.core.observe.Counters;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What scheduled ACKs, blind repeats and packing achieve, beside the best blind repeater. */
@Execution(ExecutionMode.CONCURRENT)
class FreshnessTest {
  private static final int SECONDS = 60;

  static Stream<Arguments> evenLoads() {
    return Stream.of(
        Arguments.of(new Load(), 1.6),
        Arguments.of(Load.with(it -> it.updates = 30), 2),
        Arguments.of(
            Load.with(
                it -> {
                  it.users = 30;
                  it.topics = 3;
                  it.updates = 30;
                }),
            2));
  }

  static Stream<Arguments> loadsOfManyTopics() {
    return Stream.of(
        Arguments.of(
            Load.with(
                it -> {
                  it.topics = 200;
                  it.skew = 1.5;
                  it.worstLoss = 0.5;
                }),
            0.3),
        Arguments.of(
            Load.with(
                it -> {
                  it.topics = 100;
                  it.size = 8;
                  it.updates = 800;
                }),
            1));
  }

  @ParameterizedTest
  @MethodSource("evenLoads")
  void itIsNearTheRepeaterOnEvenLoadsAndKnowsHowItDoes(Load load, double mostRatio) {
    assertBesideTheRepeater(load, mostRatio);
  }

  @LongRun
  @ParameterizedTest
  @MethodSource("loadsOfManyTopics")
  void itIsAheadOfTheRepeaterWithManyTopicsAndKnowsHowItDoes(Load load, double mostRatio) {
    assertBesideTheRepeater(load, mostRatio);
  }

  @ParameterizedTest
  @ValueSource(strings = "256kbit/s")
  void aTopicsFeedbackDoesNotGrowWithItsAudience(String rate) {
    double few = uplinkDatagrams(rate, 20);
    assertThat(uplinkDatagrams(rate, 120)).isLessThan(1.5 * few);
  }

  @LongRun
  @ParameterizedTest
  @ValueSource(strings = "100Mbit/s")
  void aTopicsFeedbackDoesNotGrowOnAFastChannelEither(String rate) {
    aTopicsFeedbackDoesNotGrowWithItsAudience(rate);
  }

  @Test
  void onACleanLinkASharedValueIsSentOnce() {
    Result result =
        Load.with(
                it -> {
                  it.users = 20;
                  it.topics = 1;
                  it.updates = 2;
                  it.worstLoss = 0;
                })
            .run(SECONDS, 1);
    assertThat(result.packets()).isPositive().isLessThanOrEqualTo(result.updates());
  }

  private static void assertBesideTheRepeater(Load load, double mostRatio) {
    Result result = load.run(SECONDS, 1);
    double repeater = PeerSimulation.bestAosSeconds(load.scenario(), SECONDS * Load.SECOND, 1);
    assertThat(result.meanAosSeconds() / repeater).isLessThan(mostRatio);
    assertThat(result.air().reportedAosSeconds())
        .isCloseTo(
            result.meanAosSeconds(),
            within(Math.max(result.meanAosSeconds() / 4, load.packetSeconds())));
  }

  private static double uplinkDatagrams(String rate, int users) {
    Simulation simulation =
        Load.with(
                it -> {
                  it.rates = rate;
                  it.users = users;
                  it.topics = 1;
                  it.updates = 20;
                })
            .simulation(1);
    Counters counters = simulation.cell().counters();
    long before = counters.get(Counters.Count.ACKS);
    simulation.run(10 * Load.SLOTS_A_SECOND);
    return (double) (counters.get(Counters.Count.ACKS) - before);
  }
}
