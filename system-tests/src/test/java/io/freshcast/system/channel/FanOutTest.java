package io.freshcast.system.channel;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.freshcast.agent.state.State;
import io.freshcast.emulator.link.Bottleneck;
import io.freshcast.emulator.link.Conditions;
import io.freshcast.emulator.sim.Cell;
import io.freshcast.emulator.sim.Timeline;
import io.freshcast.protocol.AgentParameters;
import io.freshcast.protocol.Mark;
import io.freshcast.station.core.roster.UserSettings;
import io.freshcast.station.core.state.AosCredit;
import io.freshcast.station.core.state.User;
import io.freshcast.system.support.SimulatedCell;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** Many users with many topics cost the station a bounded number of pairs. */
class FanOutTest {
  private static final Conditions CLEAN = Conditions.losing(0, 0);

  @Test
  void usersThatAreAwayHaveNoPairsAndAreServedWhenTheyCome() {
    SimulatedCell site = site(true, Long.MAX_VALUE, 1);
    List<UserSettings> users =
        IntStream.range(0, 100).mapToObj(n -> site.user("u" + n, "#")).toList();
    IntStream.range(0, 1000).forEach(n -> site.publish("t/" + n, 8));
    site.run(10);
    assertThat(pairs(site)).isZero();
    User away = site.cell.station().session("u7").user();
    assertThat(List.of(away.topics(), (int) away.changes())).containsOnly(1000);
    assertThat(away.aos().meanSeconds(new AosCredit(), site.timeline.nowNs()))
        .isCloseTo(10, within(1e-6));

    Map<String, byte[]> held = new HashMap<>();
    site.cell.startAgent(
        users.get(7), CLEAN, true, value -> held.put(value.topic(), value.payload()));
    site.run(5);
    assertThat(held).containsExactlyInAnyOrderEntriesOf(site.published);
    assertThat(away.isInSync()).isTrue();
  }

  @Test
  void aUserThatDoesNotFitIsRefusedUntilAnotherHasGone() {
    SimulatedCell site = site(true, 25, 1);
    List<UserSettings> users =
        IntStream.range(0, 3).mapToObj(n -> site.user("u" + n, "#")).toList();
    IntStream.range(0, 10).forEach(n -> site.publish("t/" + n, 8));
    List<Cell.Node> nodes = new ArrayList<>();
    for (UserSettings user : users) {
      nodes.add(site.cell.startAgent(user, CLEAN, true, value -> {}));
      site.run(2);
    }
    assertThat(nodes).map(node -> node.atStation().isInSync()).containsExactly(true, true, false);
    assertThat(isTurnedAway(site, "u2")).isTrue();

    nodes.get(0).stop();
    site.run(120);
    assertThat(nodes).map(node -> node.atStation().isInSync()).containsExactly(false, true, true);
    assertThat(isTurnedAway(site, "u2")).isFalse();
  }

  @Test
  void aRefusalLastsWhileTheUserKeepsTryingAndEndsWhenItStops() {
    SimulatedCell site = site(true, 5, 1);
    UserSettings user = site.user("u", "#");
    IntStream.range(0, 10).forEach(n -> site.publish("t/" + n, 8));
    Cell.Node node = site.cell.startAgent(user, CLEAN, true, value -> {});
    site.run(1);
    for (int second = 0; second < 1000; second++) {
      site.run(1);
      assertThat(isTurnedAway(site, "u")).as("second %d", second).isTrue();
    }
    node.stop();
    site.run(1000);
    assertThat(isTurnedAway(site, "u")).isFalse();
  }

  @Test
  void theRefusalOfAUserThatSoonGaveUpEndsSoon() {
    SimulatedCell site = site(true, 5, 1);
    UserSettings user = site.user("u", "#");
    IntStream.range(0, 10).forEach(n -> site.publish("t/" + n, 8));
    Cell.Node node = site.cell.startAgent(user, CLEAN, true, value -> {});
    site.run(3);
    node.stop();
    assertThat(isTurnedAway(site, "u")).isTrue();
    site.run(60);
    assertThat(isTurnedAway(site, "u")).isFalse();
  }

  @Test
  void aRefusalEndsOnceThereIsRoomAlthoughTheUserHasNotAskedAgain() {
    SimulatedCell site = site(true, 15, 1);
    UserSettings first = site.user("first", "#");
    UserSettings second = site.user("second", "#");
    IntStream.range(0, 10).forEach(n -> site.publish("t/" + n, 8));
    Cell.Node leaver = site.cell.startAgent(first, CLEAN, true, value -> {});
    site.run(2);
    Cell.Node waiter = site.cell.startAgent(second, CLEAN, true, value -> {});
    site.run(200);
    waiter.freezeUntil(Long.MAX_VALUE);
    assertThat(isTurnedAway(site, "second")).isTrue();

    leaver.stop();
    site.secondsUntil(() -> !leaver.atStation().isOnline(), 60);
    site.run(20);
    assertThat(isTurnedAway(site, "second")).isFalse();
  }

  @Test
  void aConnectionCountsAsPairsAlsoIfItsUserHasNoTopic() {
    SimulatedCell site = site(true, 25, 10, 1);
    List<Cell.Node> nodes = new ArrayList<>();
    for (int n = 0; n < 3; n++) {
      nodes.add(site.cell.startAgent(site.user("u" + n, "#"), CLEAN, true, value -> {}));
      site.run(2);
    }
    assertThat(nodes).map(node -> node.atStation().isOnline()).containsExactly(true, true, false);
    assertThat(isTurnedAway(site, "u2")).isTrue();

    nodes.get(0).stop();
    site.run(120);
    assertThat(nodes).map(node -> node.atStation().isOnline()).containsExactly(false, true, true);
  }

  @Test
  void sleepersGiveUpTheirConnectionsToThoseWhoWakeAndKeepTheirPairs() {
    SimulatedCell site = site(true, 45, 10, 1);
    List<UserSettings> users =
        IntStream.range(0, 20).mapToObj(n -> site.user("u" + n, "t")).toList();
    site.publish("t", 8);
    AgentParameters sleeper =
        new AgentParameters(true, true, 600 * SimulatedCell.SECOND_NS, Mark.NONE);
    for (UserSettings user : users) {
      Cell.Node node = site.cell.startAgent(user, CLEAN, sleeper, new State(), value -> {});
      site.run(1);
      assertThat(node.hasCaughtUp()).as(user.name()).isTrue();
    }
    assertThat(pairs(site)).isEqualTo(20);
    assertThat(site.cell.station().sessions())
        .filteredOn(session -> session.address() != null)
        .hasSize(2);
  }

  @Test
  void theCoreAsksForRoomBeforeItTurnsAnyoneAway() {
    SimulatedCell site = site(true, 100, 1);
    site.cell.startAgent(site.user("u", "#"), CLEAN, true, value -> {});
    site.run(2);
    for (int n = 1; n <= 100; n++) {
      site.publish("t/" + n, 8);
      assertThat(site.cell.station().isShortOfPairs(site.timeline.nowNs())).isEqualTo(n > 90);
    }
    assertThat(isTurnedAway(site, "u")).isFalse();
  }

  /** Sleepers, running agents and topics come and go at random, and often do not fit. */
  @Test
  void theLimitHoldsThroughoutAndWhoeverFitsCatchesUp() {
    for (int seed = 0; seed < 24; seed++) {
      SplittableRandom random = new SplittableRandom(seed);
      int perConnection = seed < 20 ? 0 : 5;
      SimulatedCell site = site(random.nextBoolean(), 45, perConnection, seed);
      List<UserSettings> users =
          IntStream.range(0, 6)
              .mapToObj(n -> site.user("u" + n, n % 2 == 0 ? "#" : "a/#", "+/3"))
              .toList();
      Map<UserSettings, State> states = new HashMap<>();
      Map<UserSettings, Cell.Node> nodes = new HashMap<>();
      for (int step = 0; step < 200; step++) {
        String topic = (random.nextBoolean() ? "a/" : "b/") + random.nextInt(10);
        UserSettings user = users.get(random.nextInt(users.size()));
        int action = random.nextInt(8);
        if (action == 0) {
          Optional.ofNullable(nodes.remove(user)).ifPresent(Cell.Node::stop);
          boolean sleeps = random.nextBoolean();
          AgentParameters offer =
              new AgentParameters(
                  true, sleeps, sleeps ? 60 * SimulatedCell.SECOND_NS : 0, Mark.NONE);
          nodes.put(
              user,
              site.cell.startAgent(
                  user,
                  Conditions.losing(0.2, 0.2),
                  offer,
                  states.computeIfAbsent(user, unused -> new State()),
                  value -> {}));
        } else if (action == 1) {
          site.delete(topic);
          site.forget(topic);
        } else {
          site.publish(topic, random.nextInt(10) == 0 ? 3000 : 8);
        }
        site.run(random.nextDouble(0.3));
        long connections =
            site.cell.station().sessions().stream().filter(one -> one.address() != null).count();
        assertThat(pairs(site) + perConnection * connections)
            .as("seed %d", seed)
            .isLessThanOrEqualTo(45);
      }

      nodes.values().forEach(Cell.Node::stop);
      Map<String, byte[]> held = new HashMap<>();
      site.cell.startAgent(
          users.get(0),
          CLEAN,
          AgentParameters.POLLABLE.withMark(Mark.NONE),
          states.getOrDefault(users.get(0), new State()),
          value -> held.compute(value.topic(), (topic, old) -> value.payload()));
      site.run(120);
      assertThat(held).as("seed %d", seed).containsExactlyInAnyOrderEntriesOf(site.published);
    }
  }

  private static SimulatedCell site(boolean broadcast, long maxPairs, long seed) {
    return site(broadcast, maxPairs, 0, seed);
  }

  private static SimulatedCell site(
      boolean broadcast, long maxPairs, int pairsPerConnection, long seed) {
    return new SimulatedCell(
        new Timeline(), Bottleneck.Limit.NONE, null, broadcast, maxPairs, pairsPerConnection, seed);
  }

  private static boolean isTurnedAway(SimulatedCell site, String user) {
    return site.cell
        .station()
        .isTurnedAway(site.cell.station().session(user), site.timeline.nowNs());
  }

  private static int pairs(SimulatedCell site) {
    return site.cell.station().sessions().stream()
        .mapToInt(session -> session.user().pairs().size())
        .sum();
  }
}
