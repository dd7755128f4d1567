package io.freshcast.system.channel;

import static org.assertj.core.api.Assertions.assertThat;

import io.freshcast.agent.core.AgentCore;
import io.freshcast.agent.core.Delivery;
import io.freshcast.agent.core.Effects;
import io.freshcast.agent.core.Identity;
import io.freshcast.agent.core.v1.Version1Agent;
import io.freshcast.emulator.link.Conditions;
import io.freshcast.emulator.link.HalfDuplex;
import io.freshcast.emulator.link.Loss;
import io.freshcast.emulator.link.Steps;
import io.freshcast.emulator.sim.Cell;
import io.freshcast.emulator.sim.Timeline;
import io.freshcast.protocol.Group;
import io.freshcast.protocol.Wire;
import io.freshcast.protocol.radio.RadioParameters;
import io.freshcast.station.config.Config;
import io.freshcast.station.config.UdpConfig;
import io.freshcast.station.core.StationCore;
import io.freshcast.station.core.observe.Counters;
import io.freshcast.station.core.observe.Events;
import io.freshcast.station.core.policy.PolicyName;
import io.freshcast.station.core.roster.Profile;
import io.freshcast.station.core.roster.UserSettings;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** An agent cannot tell a lossy link from a crowded one, and must get in on both. */
class JoinTest {
  @Test
  void anAgentThatTheStationHasHeardIsNotLeftWaitingByLoss() {
    for (int seed = 0; seed < 300; seed++) {
      Timeline timeline = new Timeline();
      StationCore.Settings settings =
          new StationCore.Settings(
              Config.NO_CEILING, UdpConfig.link(1200), false, PolicyName.WHITTLE, null, null);
      HalfDuplex.Channel channel = new HalfDuplex.Channel(Steps.rates("256kbit/s"), 4000, 16);
      Cell cell = new Cell(timeline, settings, true, channel, Events.NONE, seed);
      Random random = new Random(seed);
      // Many users make the first keep-alive long, and with it the gaps between pings.
      List<UserSettings> users =
          IntStream.range(0, 50)
              .mapToObj(
                  n ->
                      new UserSettings("u" + n, List.of("t"), Wire.newKey(random), Profile.UNKNOWN))
              .toList();
      cell.setUsers(users);
      cell.publish("t", 1, new byte[20]);
      List<Delivery> delivered = new ArrayList<>();
      cell.startAgent(users.get(0), Conditions.losing(0.1, 0.5), true, delivered::add);
      timeline.runUntil(Load.SECOND / 50); // its first hello has arrived
      cell.begin();
      timeline.runUntil(60 * Load.SECOND);
      assertThat(delivered).as("seed %d", seed).hasSize(1);
    }
  }

  @Test
  void aSlowFirstAnswerDoesNotSetThePaceForACrowdOfEagerAgents() {
    Timeline timeline = new Timeline();
    StationCore.Settings settings =
        new StationCore.Settings(
            Config.NO_CEILING, UdpConfig.link(1200), false, PolicyName.WHITTLE, null, null);
    HalfDuplex.Channel channel = new HalfDuplex.Channel(Steps.rates("100Mbit/s"), 1 << 20, 16);
    Cell cell = new Cell(timeline, settings, false, channel, Events.NONE, 1);
    Random random = new Random(1);
    List<UserSettings> users =
        IntStream.range(0, 200)
            .mapToObj(
                n -> new UserSettings("u" + n, List.of("t"), Wire.newKey(random), Profile.UNKNOWN))
            .toList();
    cell.setUsers(users);
    cell.begin();
    Loss none = Loss.Bernoulli.losing(0);
    Conditions far = new Conditions(none, none, Load.SECOND / 20, 0, 0, 0, 0, 0, List.of());
    cell.startAgent(users.get(0), far, false, unused -> {});
    timeline.runUntil(Load.SECOND);
    for (UserSettings user : users.subList(1, users.size())) {
      cell.startAgent(user, Conditions.losing(0, 0), false, unused -> {});
    }
    timeline.runUntil(2 * Load.SECOND);
    assertThat(cell.counters().get(Counters.Count.JOINS)).isEqualTo(users.size());
  }

  @Test
  void aHostThatRefusesHellosIsTriedEverySecond() {
    List<Long> hellosNs = new ArrayList<>();
    Timeline timeline = new Timeline();
    Effects effects =
        new Effects() {
          @Override
          public void send(int station, byte[] datagram) {
            hellosNs.add(timeline.nowNs());
          }

          @Override
          public void joined(int station, Group group, RadioParameters radio) {}

          @Override
          public void deliver(Delivery delivery) {}
        };
    Random random = new Random(1);
    AgentCore agent =
        new Version1Agent(new Identity("u", Wire.newKey(random), 1), effects, random, 0);
    while (timeline.nowNs() < 600 * Load.SECOND) {
      timeline.runUntil(agent.poll(timeline.nowNs()));
    }
    assertThat(hellosNs).as("with no answer at all").hasSizeBetween(9, 13);

    hellosNs.clear();
    for (int tries = 0; tries < 20; tries++) {
      agent.onRefused(timeline.nowNs());
      timeline.runUntil(agent.poll(timeline.nowNs()));
    }
    assertThat(hellosNs).hasSize(20);
    assertThat(hellosNs.get(19) - hellosNs.get(0)).isLessThanOrEqualTo(20 * Load.SECOND);
  }
}
