package io.freshcast.system.channel;

import static org.assertj.core.api.Assertions.assertThat;

import io.freshcast.agent.core.Delivery;
import io.freshcast.agent.state.State;
import io.freshcast.emulator.link.Conditions;
import io.freshcast.emulator.link.HalfDuplex;
import io.freshcast.emulator.link.Steps;
import io.freshcast.emulator.scenario.Scenario;
import io.freshcast.emulator.sim.Cell;
import io.freshcast.emulator.sim.Timeline;
import io.freshcast.protocol.AgentParameters;
import io.freshcast.protocol.Mark;
import io.freshcast.station.core.inbox.Change;
import io.freshcast.station.core.inbox.Lifetime;
import io.freshcast.station.core.inbox.PublishHistory;
import io.freshcast.station.core.observe.Counters;
import io.freshcast.station.core.roster.UserSettings;
import io.freshcast.station.core.state.Expiry;
import io.freshcast.system.support.SimulatedCell;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Topics that keep coming, changing and going stop no agent from catching up. */
class TurnoverTest {
  private static final AgentParameters ONCE = new AgentParameters(true, true, 0, Mark.NONE);
  private static final AgentParameters RUNNING = AgentParameters.POLLABLE.withMark(Mark.NONE);

  private final Map<String, byte[]> held = new HashMap<>();
  private final State state = new State();
  private final ArrayDeque<String> deletions = new ArrayDeque<>();
  private SimulatedCell site;
  private UserSettings user;
  private Conditions link;
  private SplittableRandom random;
  private int orders;

  @ParameterizedTest
  @ValueSource(ints = {1, 2})
  void aWakeEndsAlthoughNewTopicsNeverStop(int seed) {
    start(seed);
    site.publish("price", 8);
    each(0.02, () -> site.publish("order/" + orders++, 8));
    assertThat(wake()).isLessThan(10);
    assertThat(held).containsKey("price");
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2})
  void aWakeEndsAlthoughWhatItHoldsKeepsChanging(int seed) {
    start(seed);
    IntStream.range(0, 600).forEach(n -> site.publish("price/" + n, 8));
    assertThat(wake()).as("seconds for 5 s of air").isLessThan(20);
    each(0.03, () -> site.publish("price/" + random.nextInt(600), 8));
    for (int wake = 0; wake < 2; wake++) {
      site.run(1);
      Map<String, byte[]> before = Map.copyOf(site.published);
      assertThat(wake()).isLessThan(10);
      before.forEach(
          (topic, value) ->
              assertThat(Arrays.compareUnsigned(held.get(topic), value)).as(topic).isNotNegative());
    }
    assertThat(site.cell.station().session("u").joins()).as("no digest differed").isEqualTo(3);
  }

  @Test
  void aNewEndReachesAnAgentThatHoldsTheSameVersion() {
    start(1);
    long version = site.publish("command", 8);
    site.cell.startAgent(user, link, RUNNING, state, this::hold);
    site.run(30);
    assertThat(held).containsKey("command");
    long nowNs = site.timeline.nowNs();
    Expiry end = new Expiry(nowNs + 30 * SimulatedCell.SECOND_NS, false);
    site.cell
        .station()
        .apply(
            new Change(
                "command",
                version,
                held.get("command"),
                nowNs,
                false,
                Lifetime.UNKNOWN,
                end,
                PublishHistory.EMPTY,
                null,
                Lifetime.UNKNOWN,
                null),
            nowNs);
    site.run(25);
    assertThat(held).containsKey("command");
    site.run(5);
    assertThat(held).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2})
  void deletionsThatGiveWayMakeNoAgentRejoin(int seed) {
    start(seed);
    site.publish("old", 8);
    site.publish("menu", 8);
    assertThat(wake()).isFinite();
    site.delete("old");
    site.forget("old");
    IntStream.range(0, 500).forEach(n -> endAnOrder());
    each(
        0.05,
        () -> {
          endAnOrder();
          site.forget(deletions.remove());
        });
    site.cell.startAgent(user, link, RUNNING, state, this::hold);
    site.run(40);
    assertThat(held).containsOnlyKeys("menu");
    // The wake, the start, and one join without a mark, as the digest showed that a value was gone.
    assertThat(site.cell.station().session("u").joins()).isEqualTo(3);
    assertThat(site.cell.station().topics()).as("none is kept for long").hasSizeLessThan(600);
  }

  @Test
  void aWakeThatARefusalKeepsWaitingStillGetsNewTopics() {
    start(1);
    long nowNs = site.timeline.nowNs();
    site.cell
        .station()
        .apply(
            new Change(
                "big",
                1,
                null,
                nowNs,
                false,
                Lifetime.UNKNOWN,
                null,
                PublishHistory.EMPTY,
                Counters.Refusal.TOO_LARGE,
                Lifetime.UNKNOWN,
                null),
            nowNs);
    site.timeline.after(5 * SimulatedCell.SECOND_NS, () -> site.publish("new", 8));
    assertThat(wake()).isInfinite();
    assertThat(held).containsKey("new");
  }

  private void start(int seed) {
    random = new SplittableRandom(seed);
    site =
        new SimulatedCell(
            new Timeline(), new HalfDuplex.Channel(Steps.constant(128_000), 16_000, 16), seed);
    user = site.user("u", "#");
    link =
        Scenario.parse(
                "delay: %dms\nack-loss: 0.1\nusers: [{update-probability: 1, success-probability: 0.9}]"
                    .formatted(random.nextInt(50, 200)))
            .users()
            .get(0)
            .link();
  }

  private void endAnOrder() {
    deletions.add("order/" + orders++);
    site.delete(deletions.getLast());
  }

  private void each(double seconds, Runnable action) {
    site.timeline.atEach(
        () -> site.timeline.nowNs() + (long) (seconds * SimulatedCell.SECOND_NS), action);
  }

  /** Returns the seconds that it took. */
  private double wake() {
    Cell.Node node = site.cell.startAgent(user, link, ONCE, state, this::hold);
    return site.secondsUntil(node::hasCaughtUp, 40);
  }

  private void hold(Delivery delivery) {
    held.compute(delivery.topic(), (topic, before) -> delivery.payload());
  }
}
