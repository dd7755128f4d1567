package io.freshcast.system.channel;

import static org.assertj.core.api.Assertions.assertThat;

import io.freshcast.agent.core.Delivery;
import io.freshcast.agent.state.State;
import io.freshcast.emulator.link.Conditions;
import io.freshcast.emulator.link.Modems;
import io.freshcast.emulator.scenario.Recordings;
import io.freshcast.emulator.scenario.Scenario;
import io.freshcast.emulator.sim.Cell;
import io.freshcast.emulator.sim.Result;
import io.freshcast.emulator.sim.Simulation;
import io.freshcast.emulator.sim.Timeline;
import io.freshcast.emulator.support.Checkout;
import io.freshcast.emulator.support.LongRun;
import io.freshcast.protocol.AgentParameters;
import io.freshcast.protocol.Mark;
import io.freshcast.protocol.Wire;
import io.freshcast.protocol.radio.RadioParameters;
import io.freshcast.station.core.observe.Counters;
import io.freshcast.station.core.policy.PolicyName;
import io.freshcast.station.core.roster.UserSettings;
import io.freshcast.system.support.SimulatedCell;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.IntSummaryStatistics;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ModemLinkTest {
  private static final Conditions CLEAN = Conditions.losing(0, 0);

  @Test
  void everythingFitsAnyFrame() {
    for (int seed = 1; seed <= 12; seed++) {
      Random random = new Random(seed);
      int maxFrame = seed % 3 == 0 ? 160 : random.nextInt(160, 256);
      SimulatedCell site =
          new SimulatedCell(new Timeline(), SimulatedCell.lora(7, 1, maxFrame, 50), seed);
      IntSummaryStatistics sizes = new IntSummaryStatistics();
      site.cell.tap(datagram -> sizes.accept(datagram.length));
      site.cell.tapUplink(datagram -> sizes.accept(datagram.length));
      List<Map<String, byte[]>> held = List.of(new HashMap<>(), new HashMap<>());
      for (int n = 0; n < 2; n++) {
        Map<String, byte[]> own = held.get(n);
        site.cell.startAgent(
            site.user("u".repeat(63) + n, "#"),
            Conditions.losing(0.2, 0.2),
            true,
            value -> own.put(value.topic(), value.payload()));
      }
      site.publish("n".repeat(Wire.MAX_TOPIC_BYTES), 3000);
      IntStream.range(0, 4)
          .forEach(
              n -> site.publish(n + "n".repeat(random.nextInt(60, 399)), random.nextInt(8, 600)));
      for (int round = 0; round < 3; round++) {
        IntStream.range(0, 80).forEach(n -> site.publish("t" + n, 8));
        assertThat(site.secondsUntil(site.cell::isInSync, 1800)).as("seed %d", seed).isFinite();
      }
      assertThat(held)
          .allSatisfy(own -> assertThat(own).containsExactlyInAnyOrderEntriesOf(site.published));
      assertThat(sizes.getMax()).isBetween(maxFrame - 15, maxFrame);
    }
  }

  /** The station is told nothing of the modulation. */
  @ParameterizedTest
  @CsvSource({"7,10,0", "7,600,0", "9,100,0.2", "12,50,0.1", "7,2000,0.1"})
  void anOverloadLeavesTheModemsBufferEmpty(int factor, long turnaroundMs, double loss) {
    Modems.Frequency modems = SimulatedCell.lora(factor, 1, 255, turnaroundMs);
    SimulatedCell site = new SimulatedCell(new Timeline(), modems, RadioParameters.DEFAULT, 1);
    List<Map<String, Long>> held = List.of(new HashMap<>(), new HashMap<>());
    for (int n = 0; n < 2; n++) {
      Map<String, Long> own = held.get(n);
      site.cell.startAgent(
          site.user("u" + n, "all/#", "u" + n + "/#"),
          Conditions.losing(loss, loss),
          true,
          value -> own.put(value.topic(), value.version()));
    }
    assertThat(site.secondsUntil(site.cell::isInSync, 1200)).isFinite();
    site.run(120); // the frames of the joins were sent before anything had been timed
    IntSummaryStatistics ahead = new IntSummaryStatistics();
    site.cell.tap(datagram -> ahead.accept(((Modems) site.cell.medium()).waiting()));
    double frameSeconds = (modems.radio().airNs(255) + modems.turnaroundNs()) / 1e9;
    Map<String, Long> latest = new HashMap<>();
    double seconds = 0;
    for (int burst = 0; burst < 10; burst++) {
      for (int step = 0; step < 200; step++) {
        List.of("all/a", "all/b", "u0/a", "u1/a")
            .forEach(topic -> latest.put(topic, site.publish(topic, 30)));
        site.run(frameSeconds / 4);
      }
      seconds +=
          site.secondsUntil(
                  () ->
                      held.stream()
                          .allMatch(
                              own ->
                                  own.size() == 3 && latest.entrySet().containsAll(own.entrySet())),
                  1000)
              / 10;
    }

    assertThat(seconds / frameSeconds)
        .as("mean frame times to catch up")
        .isLessThan(loss == 0 ? 5 : 12);
    assertThat(ahead.getMax())
        .as("frames that a new one found in the modem")
        .isLessThanOrEqualTo(2);
    assertThat(ahead.getAverage()).isLessThan(0.2);
    assertThat(site.modems().frames()).as("frames in the time of 500 full ones").isGreaterThan(300);
  }

  @Test
  void twoCellsOnOneFrequencyLeaveEachOtherAlone() {
    Timeline timeline = new Timeline();
    List<SimulatedCell> sites =
        List.of(
            new SimulatedCell(timeline, SimulatedCell.lora(7, 1, 255, 50), 1),
            new SimulatedCell(timeline, SimulatedCell.lora(7, 1, 255, 50), 2));
    List<List<Long>> sizes = List.of(new ArrayList<>(), new ArrayList<>());
    List<Long> resetsNs = new ArrayList<>();
    for (int n = 0; n < 2; n++) {
      Cell other = sites.get(1 - n).cell;
      List<Long> own = sizes.get(n);
      Consumer<byte[]> overheard = datagram -> timeline.after(1, () -> other.overhear(datagram));
      sites.get(n).cell.tapUplink(overheard);
      sites
          .get(n)
          .cell
          .tap(
              overheard.andThen(
                  datagram -> {
                    if (datagram[1] == 5) {
                      resetsNs.add(timeline.nowNs());
                    }
                  }));
      sites
          .get(n)
          .cell
          .startAgent(
              sites.get(n).user("same-name", "t"),
              CLEAN,
              true,
              value -> own.add((long) value.payload().length));
    }
    for (int step = 0; step < 200; step++) {
      sites.get(0).publish("t", 10);
      if (step % 20 == 0) {
        sites.get(1).publish("t", 11);
      }
      sites.get(0).run(5);
    }
    assertThat(sizes.get(0)).hasSizeGreaterThan(190).containsOnly(10L);
    assertThat(sizes.get(1)).hasSize(10).containsOnly(11L);
    assertThat(sites).allMatch(site -> site.cell.counters().get(Counters.Count.JOINS) == 1);
    assertThat(resetsNs).as("only those of the start").hasSize(6);
  }

  @ParameterizedTest
  @CsvSource("even-light,0.01")
  void inADayAtOnePercentNoNodeExceedsItsLimit(String name, double mostAosSeconds) {
    Simulation day =
        new Simulation(
            Scenario.read(
                Checkout.ROOT.resolve("scenarios/modem/" + name + ".yaml"), Recordings.NONE),
            PolicyName.WHITTLE,
            1);
    Result result = day.run(86_400);
    assertThat(result.modems().peakStation()).isBetween(0.005, 0.01);
    assertThat(result.modems().peakAgent()).isBetween(0.0001, 0.01);
    assertThat(day.cell().counters().get(Counters.Count.SEND_ERRORS))
        .as("frames that the limit refused")
        .isZero();
    assertThat(result.meanAosSeconds()).isLessThan(mostAosSeconds);
  }

  @LongRun
  @ParameterizedTest
  @CsvSource({"even-heavy,200", "uneven,6", "uneven-links,0.1"})
  void inAHarderDayAtOnePercentNoNodeExceedsItsLimit(String name, double mostAosSeconds) {
    inADayAtOnePercentNoNodeExceedsItsLimit(name, mostAosSeconds);
  }

  /** Nobody is told the modulation, and all start at once. */
  @ParameterizedTest
  @CsvSource({"7,40", "10,12", "12,5"})
  void aCrowdJoinsAndThenLeavesTheChannelFree(int factor, int agents) {
    for (int seed = 1; seed <= 5; seed++) {
      Modems.Frequency modems = SimulatedCell.lora(factor, 1, 255, 100);
      SimulatedCell site = new SimulatedCell(new Timeline(), modems, RadioParameters.DEFAULT, seed);
      IntStream.range(0, agents)
          .mapToObj(n -> site.user("u" + n, "u" + n))
          .toList()
          .forEach(
              user -> {
                site.publish(user.name(), 20);
                site.cell.startAgent(user, Conditions.losing(0.1, 0.1), true, value -> {});
              });
      // That is two of the longest gaps between hellos.
      assertThat(site.secondsUntil(site.cell::isInSync, 1200)).as("seed %d", seed).isFinite();
      site.run(3600);
      long before = site.modems().frames();
      site.run(3600);
      assertThat((site.modems().frames() - before) * modems.radio().airNs(45) / 3600e9)
          .as("idle air")
          .isLessThan(0.03);
    }
  }

  @Test
  void aLoneBusyAgentKeepsItsLimitAndStaysOnline() {
    SimulatedCell site = new SimulatedCell(new Timeline(), SimulatedCell.lora(9, 0.01, 255, 50), 1);
    List<Long> arrivalsNs = new ArrayList<>();
    Cell.Node node =
        site.cell.startAgent(
            site.user("u", "t"), CLEAN, true, value -> arrivalsNs.add(site.timeline.nowNs()));
    for (int second = 0; second < 6 * 3600; second++) {
      site.publish("t", 8);
      site.run(1);
    }
    assertThat(site.modems().peakAgent()).isLessThan(0.01);
    assertThat(site.modems().peakStation()).isBetween(0.0085, 0.01);
    assertThat(node.atStation().isOnline()).isTrue();
    assertThat(
            IntStream.range(1, arrivalsNs.size())
                .mapToLong(at -> arrivalsNs.get(at) - arrivalsNs.get(at - 1))
                .max()
                .orElseThrow())
        .isLessThan(180 * SimulatedCell.SECOND_NS);
  }

  @ParameterizedTest
  @ValueSource(ints = {7, 9, 11, 12})
  void aFirstValueNeedNotWaitForTheDutyCycle(int factor) {
    for (int seed = 1; seed <= 10; seed++) {
      SimulatedCell site =
          new SimulatedCell(new Timeline(), SimulatedCell.lora(factor, 0.01, 255, 50), seed);
      UserSettings user = site.user("u", "t");
      site.publish("t", 8);
      site.run(5);
      Cell.Node node =
          site.cell.startAgent(
              user, CLEAN, new AgentParameters(true, true, 0, Mark.NONE), new State(), value -> {});
      assertThat(site.secondsUntil(node::hasCaughtUp, 180)).as("seed %d", seed).isFinite();
    }
  }

  @Test
  void aLargeValueForOneSleeperLeavesAirForTheOthers() {
    SimulatedCell site = new SimulatedCell(new Timeline(), SimulatedCell.lora(7, 0.01, 255, 50), 1);
    List<UserSettings> users =
        List.of(
            site.user("picture", "picture"),
            site.user("command", "command"),
            site.user("awake", "alarm"));
    List<Delivery> alarms = new ArrayList<>();
    site.cell.startAgent(users.get(2), CLEAN, true, alarms::add);
    site.publish("alarm", 8);
    site.run(3600);
    site.publish("picture", 20_000);
    site.publish("command", 8);
    AgentParameters sleeper =
        new AgentParameters(true, true, 600 * SimulatedCell.SECOND_NS, Mark.NONE);
    Cell.Node greedy = site.cell.startAgent(users.get(0), CLEAN, sleeper, new State(), value -> {});
    site.run(60);
    assertThat(site.cell.station().waitsForDutyCycle()).isTrue();
    assertThat(
            site.secondsUntil(
                site.cell.startAgent(users.get(1), CLEAN, sleeper, new State(), value -> {})
                    ::hasCaughtUp,
                30))
        .isFinite();
    greedy.stop();
    site.publish("alarm", 8);
    assertThat(site.secondsUntil(() -> alarms.size() == 2, 1800)).isLessThan(600);
  }

  @Test
  void aDeviceThatWakesNeedNotWaitForASpentDutyCycle() {
    SimulatedCell site = new SimulatedCell(new Timeline(), SimulatedCell.lora(7, 0.01, 255, 50), 1);
    site.cell.startAgent(site.user("busy", "hot"), CLEAN, true, value -> {});
    UserSettings sleeper = site.user("sleeper", "command");
    site.timeline.atEach(
        () -> site.timeline.nowNs() + SimulatedCell.SECOND_NS, () -> site.publish("hot", 100));
    State memory = new State();
    for (int wake = 0; wake < 20; wake++) {
      site.run(600);
      site.publish("command", 8);
      Cell.Node node =
          site.cell.startAgent(
              sleeper,
              CLEAN,
              new AgentParameters(true, true, 600 * SimulatedCell.SECOND_NS, Mark.NONE),
              memory,
              value -> {});
      assertThat(site.secondsUntil(node::hasCaughtUp, 60)).as("wake %d", wake).isLessThan(8);
    }
    assertThat(site.modems().peakStation()).isBetween(0.0085, 0.01);
  }
}
