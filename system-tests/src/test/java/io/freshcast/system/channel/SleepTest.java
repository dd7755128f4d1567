package io.freshcast.system.channel;

import static org.assertj.core.api.Assertions.assertThat;

import io.freshcast.agent.core.Delivery;
import io.freshcast.agent.state.State;
import io.freshcast.agent.state.StateFormat;
import io.freshcast.emulator.link.Conditions;
import io.freshcast.emulator.link.HalfDuplex;
import io.freshcast.emulator.link.Medium;
import io.freshcast.emulator.link.Steps;
import io.freshcast.emulator.sim.Cell;
import io.freshcast.emulator.sim.Timeline;
import io.freshcast.protocol.AgentParameters;
import io.freshcast.protocol.Mark;
import io.freshcast.station.core.liveness.Presence;
import io.freshcast.station.core.roster.UserSettings;
import io.freshcast.system.support.SimulatedCell;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SleepTest {
  private static final Conditions CLEAN = Conditions.losing(0, 0);
  private static final AgentParameters SLEEPER =
      new AgentParameters(true, true, 600 * SimulatedCell.SECOND_NS, Mark.NONE);

  private final List<byte[]> down = new ArrayList<>();
  private final List<byte[]> up = new ArrayList<>();
  private final Map<String, Delivery> held = new HashMap<>();
  private SimulatedCell site;
  private UserSettings user;
  private byte[] file = new State().takeSnapshot("u");

  @BeforeEach
  void onAChannel() {
    start(new HalfDuplex.Channel(Steps.constant(256_000), 16_000, 16));
  }

  @Test
  void oneChangeBesideAPictureTakesUnderAKilobyte() {
    site.publish("u/picture", 48_000);
    IntStream.range(0, 40).forEach(n -> site.publish("u/price/" + n, 20));
    assertThat(wake(CLEAN, 30)).isTrue();
    assertThat(bytes(down)).isGreaterThan(48_000);
    site.publish("u/price/7", 20);
    assertThat(wake(CLEAN, 30)).isTrue();
    System.out.println("one change: " + bytes(down) + " bytes down, " + bytes(up) + " up");
    assertThat(bytes(down)).isLessThan(1000);
    assertHoldsAll();
  }

  @Test
  void noChangeInAThousandTopicsTakesTwoRoundTrips() {
    IntStream.range(0, 1000).forEach(n -> site.publish("u/" + n, 20));
    assertThat(wake(CLEAN, 60)).isTrue();
    site.publish("other/topic", 8);
    assertThat(wake(CLEAN, 30)).isTrue();
    System.out.println("no change: " + bytes(down) + " bytes down, " + bytes(up) + " up");
    assertThat(List.of(up.size(), down.size())).containsExactly(2, 2);
    assertThat(bytes(down) + bytes(up)).isLessThan(500);
    assertHoldsAll();
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void noWakeThatSucceedsHasMissedAValue(boolean onModem) {
    if (onModem) {
      start(SimulatedCell.lora(7, 1, 255, 50));
    }
    Random random = new Random(1);
    int succeeded = 0;
    for (int wake = 0; wake < 200; wake++) {
      for (int n = random.nextInt(4); n > 0; n--) {
        site.publish("u/" + random.nextInt(12), random.nextInt(8) == 0 ? 1500 : 20);
      }
      if (wake(Conditions.losing(0.3, 0.3), (onModem ? 4 : 1) * (wake % 4 == 0 ? 1 : 30))) {
        succeeded++;
        assertHoldsAll();
      }
    }
    System.out.println(succeeded + " of 200 wakes succeeded");
    assertThat(succeeded).as("every fourth has little time").isBetween(135, 199);
  }

  @Test
  void aFolderThatIsRestoredOrCutShortCostsOnlyAir() {
    Random random = new Random(2);
    List<byte[]> copies = new ArrayList<>();
    for (int wake = 0; wake < 100; wake++) {
      site.publish("u/" + random.nextInt(12), 20);
      copies.add(file);
      byte[] copy = copies.get(random.nextInt(copies.size()));
      file = random.nextBoolean() ? copy : Arrays.copyOf(copy, random.nextInt(copy.length + 1));
      assertThat(wake(CLEAN, 30)).isTrue();
      assertHoldsAll();
    }
  }

  @Test
  void aSleeperGetsNoAirAndIsOfflineOnlyOnceItHasMissedItsTime() {
    site.publish("u/a", 8);
    Cell.Node node = site.cell.startAgent(user, CLEAN, SLEEPER, new State(), value -> {});
    site.secondsUntil(node::hasCaughtUp, 30);
    down.clear();
    for (int minute = 0; minute < 15; minute++) {
      site.publish("u/a", 8);
      site.run(60);
      assertThat(Presence.of(node.atStation()).state()).isEqualTo(Presence.State.ASLEEP);
    }
    site.run(10);
    assertThat(Presence.of(node.atStation()).state()).isEqualTo(Presence.State.OVERDUE);
    assertThat(down).isEmpty();
  }

  @Test
  void aDeviceThatWakesIsServedAheadOfAnOverload() {
    IntStream.range(0, 10)
        .forEach(
            n ->
                site.cell.startAgent(
                    site.user("busy" + n, "busy" + n + "/#"), CLEAN, true, value -> {}));
    Random random = new Random(1);
    site.timeline.atEach(
        () -> site.timeline.nowNs() + 5_000_000,
        () -> site.publish("busy" + random.nextInt(10) + "/" + random.nextInt(30), 500));
    site.run(30);
    IntStream.range(0, 10).forEach(n -> site.publish("u/" + n, 200));
    Cell.Node node = site.cell.startAgent(user, CLEAN, SLEEPER, new State(), value -> {});
    // A round of the 300 busy topics takes 5 s.
    assertThat(site.secondsUntil(node::hasCaughtUp, 30)).isLessThan(0.6);
  }

  private void start(Medium.Settings medium) {
    site = new SimulatedCell(new Timeline(), medium, 1);
    user = site.user("u", "u/#");
    site.cell.tap(down::add);
    site.cell.tapUplink(up::add);
  }

  /**
   * Sleeps, starts from the state file, and returns whether it was told in time that it is current.
   */
  private boolean wake(Conditions link, double limitSeconds) {
    site.run(600);
    down.clear();
    up.clear();
    held.clear();
    State state = new State();
    StateFormat.read(file, "u", state);
    Cell.Node node =
        site.cell.startAgent(user, link, SLEEPER, state, value -> held.put(value.topic(), value));
    site.secondsUntil(node::hasCaughtUp, limitSeconds);
    node.stop();
    file = state.takeSnapshot("u");
    return node.hasCaughtUp();
  }

  private void assertHoldsAll() {
    site.published.forEach(
        (topic, payload) -> {
          if (topic.startsWith("u/")) {
            assertThat(held).containsKey(topic);
            assertThat(held.get(topic).payload()).as(topic).isEqualTo(payload);
          }
        });
  }

  private static int bytes(List<byte[]> datagrams) {
    return datagrams.stream().mapToInt(datagram -> datagram.length).sum();
  }
}
