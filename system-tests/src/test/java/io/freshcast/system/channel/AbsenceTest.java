package io.freshcast.system.channel;

import static org.assertj.core.api.Assertions.assertThat;

import io.freshcast.agent.core.Effects;
import io.freshcast.emulator.link.Conditions;
import io.freshcast.emulator.link.HalfDuplex;
import io.freshcast.emulator.link.Loss;
import io.freshcast.emulator.link.Steps;
import io.freshcast.emulator.sim.Cell;
import io.freshcast.emulator.sim.Timeline;
import io.freshcast.emulator.support.LongRun;
import io.freshcast.protocol.Wire;
import io.freshcast.station.config.Config;
import io.freshcast.station.config.UdpConfig;
import io.freshcast.station.core.StationCore;
import io.freshcast.station.core.budget.Ceiling;
import io.freshcast.station.core.observe.Events;
import io.freshcast.station.core.policy.PolicyName;
import io.freshcast.station.core.roster.Profile;
import io.freshcast.station.core.roster.UserSettings;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.SplittableRandom;
import java.util.random.RandomGenerator;
import java.util.stream.IntStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** An agent that is frozen, or cannot be heard, among neighbours that share its topics. */
class AbsenceTest {
  private static final long MS = 1_000_000;

  private final Timeline timeline = new Timeline();
  private final List<Cell.Node> nodes = new ArrayList<>();
  private Cell cell;
  private long version;

  /**
   * It wakes to old packets, and its ACKs of those seem to show a round trip of the whole freeze.
   * The packets that follow are then lost for a moment.
   */
  @ParameterizedTest
  @ValueSource(ints = 20)
  void aWokenAgentAndItsNeighboursAreInSyncWithinAFewRoundTrips(int seeds) {
    List<String> slow = new ArrayList<>();
    for (int seed = 0; seed < seeds; seed++) {
      RandomGenerator random = new SplittableRandom(seed);
      AbsenceTest world = new AbsenceTest();
      long frozenNs = (long) (200 * MS * Math.pow(600, random.nextDouble()));
      boolean pollable = random.nextBoolean();
      boolean strict = random.nextInt(4) == 0;
      int users = random.nextInt(1, 4);
      long tookNs = world.timeToRecover(frozenNs, users, pollable, strict, random);
      if (tookNs > 500 * MS) {
        slow.add(
            "seed %d (frozen %d ms, %d users, polled %b, strict %b): %d ms%n"
                .formatted(seed, frozenNs / MS, users, pollable, strict, tookNs / MS));
      }
    }
    assertThat(slow).isEmpty();
  }

  @LongRun
  @ParameterizedTest
  @ValueSource(ints = 200)
  void aWokenAgentAndItsNeighboursAreSoonInSyncForManySeeds(int seeds) {
    aWokenAgentAndItsNeighboursAreInSyncWithinAFewRoundTrips(seeds);
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void anAgentWithADeadUplinkIsNotFooledByItsNeighboursValues(boolean pollable) {
    start(3, Conditions.losing(0, 1), pollable, /* strict= */ false);
    for (int n = 0; n < 300; n++) {
      publish("small", 20);
      run(100 * MS);
    }
    assertThat(nodes.get(0).troubles()).containsExactly(Effects.Trouble.NOT_HEARD);
    assertThat(nodes.get(1).troubles()).isEmpty();
  }

  /** From the end of the loss. The large value alone takes 30 ms, or 60 ms in strict slots. */
  private long timeToRecover(
      long frozenNs, int users, boolean pollable, boolean strict, RandomGenerator random) {
    long lossNs = Load.SECOND + frozenNs + 20 * MS;
    Loss none = Loss.Bernoulli.losing(0);
    List<Conditions.Outage> outage = List.of(new Conditions.Outage(lossNs, lossNs + 20 * MS));
    start(users, new Conditions(none, none, 5 * MS, 0, 0, 0, 0, 0, outage), pollable, strict);
    long zeroNs = timeline.nowNs();
    for (int n = 0; n < 20; n++) {
      publish("small", 20);
      run(50 * MS);
    }
    nodes.get(0).freezeUntil(timeline.nowNs() + frozenNs);
    for (int n = random.nextInt(1, 20); n > 0; n--) {
      publish("small", 20);
      run(frozenNs / 40);
    }
    timeline.runUntil(zeroNs + lossNs);
    publish("small", 20);
    publish("large", 6000);
    run(20 * MS);
    long fromNs = timeline.nowNs();
    while (!cell.isInSync() && timeline.nowNs() - fromNs < 300 * Load.SECOND) {
      run(10 * MS);
    }
    return timeline.nowNs() - fromNs;
  }

  private void start(int users, Conditions ofFirst, boolean pollable, boolean strict) {
    Ceiling ceiling = strict ? new Ceiling(10 * MS, 1, 0) : Config.NO_CEILING;
    StationCore.Settings settings =
        new StationCore.Settings(
            ceiling, UdpConfig.link(1200), strict, PolicyName.WHITTLE, null, null);
    HalfDuplex.Channel channel = new HalfDuplex.Channel(Steps.rates("2Mbit/s"), 32_000, 16);
    cell = new Cell(timeline, settings, true, channel, Events.NONE, 1);
    Random random = new Random(1);
    List<UserSettings> roster =
        IntStream.range(0, users)
            .mapToObj(
                n -> new UserSettings("u" + n, List.of("#"), Wire.newKey(random), Profile.UNKNOWN))
            .toList();
    cell.setUsers(roster);
    for (UserSettings user : roster) {
      Conditions link = nodes.isEmpty() ? ofFirst : Conditions.losing(0, 0);
      nodes.add(cell.startAgent(user, link, pollable, unused -> {}));
    }
    publish("small", 20);
    publish("large", 6000);
    run(5 * Load.SECOND);
    cell.begin();
  }

  private void publish(String topic, int bytes) {
    cell.publish(topic, ++version, new byte[bytes]);
  }

  private void run(long forNs) {
    timeline.runUntil(timeline.nowNs() + forNs);
  }
}
