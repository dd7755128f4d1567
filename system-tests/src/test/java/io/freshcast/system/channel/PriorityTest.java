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
import io.freshcast.station.core.budget.Ceiling;
import io.freshcast.station.core.observe.Events;
import io.freshcast.station.core.policy.PolicyName;
import io.freshcast.station.core.roster.Profile;
import io.freshcast.station.core.roster.Roster;
import io.freshcast.station.core.roster.TopicRule;
import io.freshcast.station.core.roster.TopicRules;
import io.freshcast.station.core.roster.UserSettings;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What goes first: a heavy topic before a light one, and a live change before a backlog. */
class PriorityTest {
  private static final long MS = 1_000_000;

  private final Timeline timeline = new Timeline();
  private final SplittableRandom random = new SplittableRandom(1);
  private long version;

  /** Ten users with a topic each, 200 updates a second of 200 bytes, and 3 to 30 % loss. */
  @ParameterizedTest
  @ValueSource(ints = {0, 4, 9})
  void onABusyChannelAHeavyTopicHasAThirdOfTheOthersAosAndNoneStarves(int heavy) {
    Cell cell = cell(Config.NO_CEILING, "256kbit/s");
    List<UserSettings> users = IntStream.range(0, 10).mapToObj(n -> user("t" + n)).toList();
    cell.setRoster(
        new Roster(
            users, new TopicRules(List.of(new TopicRule("t" + heavy, 100.0, null, null))), null));
    List<ArrayDeque<long[]>> unseen = Stream.generate(ArrayDeque<long[]>::new).limit(10).toList();
    double[] area = new double[10];
    for (int n = 0; n < 10; n++) {
      ArrayDeque<long[]> own = unseen.get(n);
      cell.startAgent(
          users.get(n),
          Conditions.losing(0.03 * (n + 1), 0.03 * (n + 1)),
          true,
          delivery -> own.removeIf(change -> change[0] <= delivery.version()));
    }
    timeline.runUntil(5 * Load.SECOND);
    cell.begin();
    for (int ms = 0; ms < 40_000; ms++) {
      if (random.nextInt(5) == 0) {
        int topic = random.nextInt(10);
        cell.publish("t" + topic, ++version, new byte[200]);
        unseen.get(topic).add(new long[] {version, ms});
      }
      timeline.runUntil(timeline.nowNs() + MS);
      for (int n = 0; n < 10; n++) {
        area[n] += unseen.get(n).isEmpty() ? 0 : ms + 1 - unseen.get(n).element()[1];
      }
    }
    double others = (Arrays.stream(area).sum() - area[heavy]) / 9;
    assertThat(area[heavy]).isLessThan(others / 3);
    assertThat(Arrays.stream(area).max().orElseThrow()).isLessThan(2 * others);
  }

  @ParameterizedTest
  @CsvSource({"true,0", "false,0", "true,0.3", "false,0.3"})
  void aChangeOvertakesABacklogAndTheBacklogEndsUnderLoad(boolean pollable, double loss) {
    Cell cell = cell(new Ceiling(10 * MS, 1, 0), "2Mbit/s");
    UserSettings user = user("#");
    cell.setUsers(List.of(user));
    IntStream.range(0, 1500).forEach(n -> cell.publish("old/" + n, ++version, new byte[20]));
    timeline.runUntil(600 * Load.SECOND);
    Map<String, Long> held = new HashMap<>();
    cell.startAgent(
        user,
        Conditions.losing(loss, loss),
        pollable,
        delivery -> held.put(delivery.topic(), delivery.version()));
    timeline.runUntil(timeline.nowNs() + 100 * MS);
    cell.begin();
    for (int n = 0; n < 8; n++) {
      String topic = n % 2 == 0 ? "live" : "old/" + (1499 - n);
      long changeNs = timeline.nowNs();
      cell.publish(topic, ++version, new byte[20]);
      while (held.getOrDefault(topic, 0L) < version
          && timeline.nowNs() - changeNs < 30 * Load.SECOND) {
        timeline.runUntil(timeline.nowNs() + MS);
      }
      assertThat(timeline.nowNs() - changeNs).as(topic).isLessThan(Load.SECOND);
      timeline.runUntil(changeNs + Load.SECOND);
    }
    assertThat(held).hasSizeLessThan(1000);
    long fromNs = timeline.nowNs();
    while (held.size() < 1511 && timeline.nowNs() - fromNs < 150 * Load.SECOND) {
      cell.publish("busy/" + random.nextInt(10), ++version, new byte[20]);
      timeline.runUntil(timeline.nowNs() + 2 * MS);
    }
    assertThat(held).hasSize(1511);
  }

  private Cell cell(Ceiling ceiling, String rate) {
    StationCore.Settings settings =
        new StationCore.Settings(
            ceiling, UdpConfig.link(1200), false, PolicyName.WHITTLE, null, null);
    return new Cell(
        timeline,
        settings,
        true,
        new HalfDuplex.Channel(Steps.rates(rate), 16_000, 16),
        Events.NONE,
        1);
  }

  private UserSettings user(String filter) {
    return new UserSettings("of " + filter, List.of(filter), Wire.newKey(random), Profile.UNKNOWN);
  }
}
