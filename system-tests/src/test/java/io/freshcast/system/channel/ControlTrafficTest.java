package io.freshcast.system.channel;

import static org.assertj.core.api.Assertions.assertThat;

import io.freshcast.emulator.link.Conditions;
import io.freshcast.emulator.link.HalfDuplex;
import io.freshcast.emulator.link.Steps;
import io.freshcast.emulator.sim.Cell;
import io.freshcast.emulator.sim.Timeline;
import io.freshcast.protocol.Wire;
import io.freshcast.station.config.Config;
import io.freshcast.station.config.UdpConfig;
import io.freshcast.station.core.StationCore;
import io.freshcast.station.core.observe.Events;
import io.freshcast.station.core.policy.PolicyName;
import io.freshcast.station.core.roster.Profile;
import io.freshcast.station.core.roster.UserSettings;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.IntFunction;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Joining, confirming and idling on a slow channel. */
class ControlTrafficTest {
  /**
   * A hello, a welcome, a ping and its pong, an announcement, a value of 20 bytes and its ACK, with
   * preambles.
   */
  private static final int JOIN_BYTES = 218 + 164 + 96 + 25 + 64 + 111 + 100;

  private final Timeline timeline = new Timeline();
  private final Map<String, Long> held = new HashMap<>();
  private Cell cell;

  @Test
  void aHundredAgentsThatStartTogetherAllGetInAndThenFallSilent() {
    start("19200bit/s", 100, 0, n -> "own/" + n, n -> true);
    IntStream.range(0, 100).forEach(n -> cell.publish("own/" + n, 1, new byte[20]));
    run(3 * 100 * JOIN_BYTES * 8 / 19_200.0);
    assertThat(held).hasSize(100);
    run(60);
    assertThat(busyShareOfNext(3600)).isLessThan(0.02);
    assertThat(cell.isInSync()).isTrue();
  }

  @Test
  void everyValueIsConfirmedInTheEndByOldAndNewAgentsAlike() {
    start("256kbit/s", 24, 0.3, n -> "#", n -> n % 8 > 0);
    run(30);
    for (int version = 1; version <= 3; version++) {
      for (int topic = 0; topic < 150; topic++) { // more than one request can reach back over
        cell.publish("t/" + topic, version, new byte[topic == 0 ? 5000 : 50]);
      }
      run(1);
    }
    run(400);
    assertThat(cell.isInSync()).isTrue();
    assertThat(held)
        .hasSize(24 * 150)
        .allSatisfy((pair, version) -> assertThat(version).isEqualTo(3));
    assertThat(busyShareOfNext(60)).isLessThan(0.05);
  }

  @Test
  void aQuietValueIsConfirmedWhileOthersKeepTheChannelFull() {
    start("64kbit/s", 6, 0.2, n -> n < 3 ? "quiet" : "busy/" + n, n -> true);
    run(30);
    cell.publish("quiet", 1, new byte[20]);
    for (int version = 1; version <= 3000; version++) {
      cell.publish("busy/" + (3 + version % 3), version, new byte[200]);
      run(0.01);
    }
    assertThat(IntStream.range(0, 3).map(n -> cell.station().session("u" + n).user().aos().stale()))
        .containsOnly(0);
  }

  @Test
  void topicsThatShareDatagramsAreNotChargedMoreAirThanThereIs() {
    start("64kbit/s", 6, 0.1, n -> "own/" + n, n -> true);
    for (int version = 1; version <= 20_000; version++) {
      cell.publish("own/" + version % 6, version, new byte[8]);
      run(0.005);
    }

    assertThat(
            cell.station().topics().stream()
                .mapToDouble(topic -> topic.airShare(timeline.nowNs()))
                .sum())
        .isBetween(0.7, 1.0);
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 200, 2000})
  void usersThatAreSwitchedOffDoNotSlowTheOthersKeepAlives(int users) {
    start("256kbit/s", users, 2, 0, n -> "#", n -> true);
    run(60);

    assertThat(cell.station().keepAliveNs()).isLessThan(3 * Load.SECOND);
    for (int second = 0; second < 60; second += 4) {
      assertThat(busyShareOfNext(4)).isPositive();
    }
  }

  private void start(
      String rate, int users, double loss, IntFunction<String> filters, IntPredicate pollable) {
    start(rate, users, users, loss, filters, pollable);
  }

  private void start(
      String rate,
      int users,
      int switchedOn,
      double loss,
      IntFunction<String> filters,
      IntPredicate pollable) {
    StationCore.Settings settings =
        new StationCore.Settings(
            Config.NO_CEILING, UdpConfig.link(1200), false, PolicyName.WHITTLE, null, null);
    cell =
        new Cell(
            timeline,
            settings,
            true,
            new HalfDuplex.Channel(Steps.rates(rate), 4000, 16),
            Events.NONE,
            1);
    Random random = new Random(1);
    List<UserSettings> roster =
        IntStream.range(0, users)
            .mapToObj(
                n ->
                    new UserSettings(
                        "u" + n, List.of(filters.apply(n)), Wire.newKey(random), Profile.UNKNOWN))
            .toList();
    cell.setUsers(roster);
    cell.begin();
    for (int n = 0; n < Math.min(users, switchedOn); n++) {
      UserSettings user = roster.get(n);
      cell.startAgent(
          user,
          Conditions.losing(loss, loss),
          pollable.test(n),
          delivery -> held.put(user.name() + " " + delivery.topic(), delivery.version()));
    }
  }

  private double busyShareOfNext(int seconds) {
    HalfDuplex channel = (HalfDuplex) cell.medium();
    HalfDuplex.Totals before = channel.totals();
    run(seconds);
    HalfDuplex.Totals used = channel.totals().since(before);
    return (used.downNs() + used.upNs()) / 1e9 / seconds;
  }

  private void run(double seconds) {
    timeline.runUntil(timeline.nowNs() + (long) (seconds * Load.SECOND));
  }
}
