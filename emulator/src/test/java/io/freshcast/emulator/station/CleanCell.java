package io.freshcast.emulator.station;

import static org.assertj.core.api.Assertions.assertThat;

import io.freshcast.agent.core.AgentCore;
import io.freshcast.agent.core.Delivery;
import io.freshcast.agent.core.Effects;
import io.freshcast.emulator.sim.Timeline;
import io.freshcast.emulator.support.FakeLink;
import io.freshcast.protocol.Epoch;
import io.freshcast.protocol.Rejected;
import io.freshcast.protocol.Wire;
import io.freshcast.protocol.handshake.SessionParameters;
import io.freshcast.station.core.StationCore;
import io.freshcast.station.core.channel.Airtime;
import io.freshcast.station.core.inbox.Change;
import io.freshcast.station.core.link.Address;
import io.freshcast.station.core.observe.Counters;
import io.freshcast.station.core.observe.Events;
import io.freshcast.station.core.policy.PolicyName;
import io.freshcast.station.core.roster.Profile;
import io.freshcast.station.core.roster.Roster;
import io.freshcast.station.core.roster.UserSettings;
import io.freshcast.station.core.session.HandshakeResponder;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.stream.IntStream;

/** A station's core and its agents' cores, on a virtual clock and a link that loses nothing. */
final class CleanCell {
  private static final long DELAY_NS = 100_000;

  record Sent(long atNs, int bytes) {}

  private interface Arrival {
    void run() throws Rejected;
  }

  final Counters counters = new Counters();

  private final Timeline timeline = new Timeline();
  private final Timeline.Alarm alarm = timeline.new Alarm(this::poll);
  private final SplittableRandom random = new SplittableRandom(1);
  private final List<Node> nodes = new ArrayList<>();
  private final List<Sent> sent = new ArrayList<>();
  private final StationCore core;
  private final HandshakeResponder responder;
  private long version;
  private int delivered;
  private int polls;

  /** User n wants {@code n/#}. All have joined when this returns, at the start of a slot. */
  CleanCell(Airtime airtime, boolean strictSlots, boolean unicast, int users) {
    StationCore.Settings settings =
        new StationCore.Settings(airtime, strictSlots, PolicyName.WHITTLE, null, null);
    core =
        new StationCore(
            settings,
            random,
            new FakeLink(unicast ? null : FakeLink.GROUP, this::send),
            Events.NONE,
            counters);
    responder = core.newResponder(new Epoch(1, 1, 0), null, random);
    IntStream.range(0, users).forEach(n -> nodes.add(new Node(n)));
    Roster roster = new Roster(nodes.stream().map(node -> node.user).toList());
    core.setRoster(roster, Map.of(), 0);
    responder.setRoster(roster);

    run(100 * airtime.slotNs());
    assertThat(core.sessions()).allMatch(session -> session.user().isOnline());
    sent.clear();
    polls = 0;
  }

  long nowNs() {
    return timeline.nowNs();
  }

  void run(long forNs) {
    timeline.runUntil(nowNs() + forNs);
  }

  void publish(int user, int topic, int size) {
    core.apply(
        new Change(user + "/" + topic, ++version, new byte[size], nowNs(), 0, null), nowNs());
    alarm.ringBy(nowNs());
  }

  /** The users take turns, so no two topics in a row are for the same one. */
  void publishToAll(int topicsEach, int size) {
    for (int n = 0; n < topicsEach * nodes.size(); n++) {
      publish(n % nodes.size(), n / nodes.size(), size);
    }
  }

  List<Sent> sent() {
    return sent;
  }

  int delivered() {
    return delivered;
  }

  int polls() {
    return polls;
  }

  private void poll() {
    polls++;
    alarm.ringBy(core.poll(nowNs()));
  }

  private void send(Address to, byte[] datagram) {
    sent.add(new Sent(nowNs(), datagram.length));
    nodes.stream()
        .filter(node -> to.equals(FakeLink.GROUP) || to.equals(node.address))
        .forEach(node -> carry(() -> node.core.receive(datagram, nowNs()), node::poll));
  }

  private void carry(Arrival arrival, Runnable then) {
    timeline.after(
        DELAY_NS,
        () -> {
          try {
            arrival.run();
          } catch (Rejected e) {
            assertThat(e.reason())
                .as("a broadcast before the welcome")
                .isEqualTo(Rejected.Reason.UNKNOWN_CONNECTION);
          }
          then.run();
        });
  }

  private final class Node implements Effects {
    final Timeline.Alarm own = timeline.new Alarm(this::poll);
    final Address address;
    final UserSettings user;
    final AgentCore core;

    Node(int n) {
      address = new FakeLink.Host(n);
      user = new UserSettings("u" + n, List.of(n + "/#"), Wire.newKey(random), Profile.UNKNOWN);
      core = new AgentCore(new AgentCore.Identity(user.name(), user.key(), 1), this, random, 0);
      own.ringBy(0);
    }

    void poll() {
      own.ringBy(core.poll(nowNs()));
    }

    @Override
    public void send(int station, byte[] datagram) {
      carry(
          () -> {
            if (Wire.kindOf(datagram) == Wire.Kind.HELLO) {
              CleanCell.this.core.admit(responder.answer(datagram, address, nowNs()), nowNs());
            } else {
              CleanCell.this.core.receive(datagram, address, nowNs());
            }
          },
          CleanCell.this::poll);
    }

    @Override
    public void joined(int station, SessionParameters parameters) {}

    @Override
    public void deliver(Delivery delivery) {
      delivered++;
    }
  }
}
