package io.freshcast.emulator.sim;

import static java.util.Objects.requireNonNull;

import io.freshcast.agent.core.AgentCore;
import io.freshcast.agent.core.Delivery;
import io.freshcast.agent.core.Effects;
import io.freshcast.agent.core.Identity;
import io.freshcast.agent.core.Memory;
import io.freshcast.agent.core.v1.Version1Agent;
import io.freshcast.emulator.link.Conditions;
import io.freshcast.emulator.link.Medium;
import io.freshcast.emulator.link.Seeds;
import io.freshcast.emulator.link.Way;
import io.freshcast.protocol.AgentParameters;
import io.freshcast.protocol.Epoch;
import io.freshcast.protocol.Group;
import io.freshcast.protocol.Mark;
import io.freshcast.protocol.Rejected;
import io.freshcast.protocol.radio.DutyCycle;
import io.freshcast.protocol.radio.RadioParameters;
import io.freshcast.station.core.StationCore;
import io.freshcast.station.core.inbox.Change;
import io.freshcast.station.core.link.Address;
import io.freshcast.station.core.link.Link;
import io.freshcast.station.core.observe.Counters;
import io.freshcast.station.core.observe.Events;
import io.freshcast.station.core.recovery.Belief;
import io.freshcast.station.core.roster.Roster;
import io.freshcast.station.core.roster.UserSettings;
import io.freshcast.station.core.session.Responder;
import io.freshcast.station.core.session.UserSession;
import io.freshcast.station.core.state.AosCredit;
import io.freshcast.station.core.state.User;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A station's core and its agents' cores, which exchange real datagrams on a virtual clock. */
public final class Cell {
  /** A node takes a moment to act on a datagram. */
  private static final long TURNAROUND_NS = 100_000;

  private static final Address GROUP = new Address() {};

  /** One agent, which is also its address. */
  public final class Node implements Address, Effects {
    private final Timeline.Alarm alarm = timeline.new Alarm(this::poll);
    private final Medium.Radio radio = medium.newAgent();
    private final UserSettings user;
    private final Way down;
    private final Way up;
    private final Consumer<Delivery> deliveries;
    private final @Nullable DutyCycle dutyCycle =
        modem == null ? null : new DutyCycle(RadioParameters.DEFAULT);
    private final Memory memory;
    private final AgentCore core;
    private boolean stopped;
    private boolean caughtUp;
    private long sent;
    private long frozenUntilNs;
    private final List<Trouble> troubles = new ArrayList<>();

    private Node(
        UserSettings user,
        Conditions link,
        AgentParameters offer,
        Memory memory,
        Consumer<Delivery> deliveries) {
      this.memory = memory;
      this.user = user; // Each start of an agent has random streams of its own.
      String stream = user.name() + "'".repeat(starts.merge(user.name(), 1, Integer::sum) - 1);
      this.deliveries = deliveries;
      down = link.down(seed, stream);
      up = link.up(seed, stream);
      core =
          new Version1Agent(
              new Identity(user.name(), user.key(), 1, offer),
              this,
              Seeds.stream(seed, "agent " + stream),
              timeline.nowNs());
      alarm.ringBy(timeline.nowNs());
    }

    /** The user as the station knows it. */
    public User atStation() {
      return requireNonNull(station.session(user.name())).user();
    }

    /** The datagrams that it has sent. */
    public long sent() {
      return sent;
    }

    /** Stops its process for a time. What arrives meanwhile waits in its socket. */
    public void freezeUntil(long untilNs) {
      frozenUntilNs = untilNs;
    }

    /** Whether it has been told that it is current. One that joins only once has then left. */
    public boolean hasCaughtUp() {
      return caughtUp;
    }

    /** Cuts its power. */
    public void stop() {
      stopped = true;
      nodes.remove(this);
    }

    @Override
    public void caughtUp() {
      caughtUp = true;
      timeline.after(
          0,
          () -> {
            core.leave(timeline.nowNs());
            stop();
          });
    }

    @Override
    public Memory memory() {
      return memory;
    }

    @Override
    public @Nullable RadioParameters radio() {
      return dutyCycle == null ? null : dutyCycle.radio();
    }

    /** What it has complained of. */
    public List<Trouble> troubles() {
      return troubles;
    }

    @Override
    public void trouble(int unused, Trouble trouble) {
      troubles.add(trouble);
    }

    @Override
    public void send(int unused, byte[] datagram) {
      if (dutyCycle == null || dutyCycle.trySpend(datagram.length, timeline.nowNs())) {
        sent++;
        uplinkTap.accept(datagram);
        radio.send(linkBytes(datagram), () -> carry(up, () -> receiveAtStation(datagram, this)));
      }
    }

    @Override
    public void joined(int unused, @Nullable Group group, @Nullable RadioParameters told) {
      if (dutyCycle != null) {
        dutyCycle.setRadio(requireNonNull(told));
      }
    }

    @Override
    public void deliver(Delivery delivery) {
      deliveries.accept(delivery);
    }

    private void hear(byte[] datagram) {
      carry(down, () -> read(datagram));
    }

    private void read(byte[] datagram) {
      if (stopped) {
        return;
      } else if (timeline.nowNs() < frozenUntilNs) {
        timeline.at(frozenUntilNs, () -> read(datagram));
        return;
      }
      try {
        core.receive(datagram, timeline.nowNs());
      } catch (Rejected e) {
        return; // a broadcast before its welcome, or a second welcome
      }
      poll();
    }

    private void poll() {
      if (!stopped) {
        alarm.ringBy(
            timeline.nowNs() < frozenUntilNs ? frozenUntilNs : core.poll(timeline.nowNs()));
      }
    }
  }

  private final List<Node> nodes = new ArrayList<>();
  private final Map<String, Integer> starts = new HashMap<>();
  private final @Nullable RadioParameters modem;
  private final Counters counters = new Counters();
  private final Timeline timeline;
  private final Timeline.Alarm alarm;
  private final Medium medium;
  private final Medium.Radio radio;
  private final StationCore station;
  private final Responder responder;
  private final int linkHeaderBytes;
  private final long seed;
  private long zeroNs = Long.MAX_VALUE;
  private long polls;
  private Consumer<byte[]> tap = datagram -> {};
  private Consumer<byte[]> uplinkTap = datagram -> {};

  public Cell(
      Timeline timeline,
      StationCore.Settings settings,
      boolean broadcast,
      Medium.Settings mediumSettings,
      Events events,
      long seed) {
    this.timeline = timeline;
    this.seed = seed;
    alarm = timeline.new Alarm(this::poll);
    medium = mediumSettings.open(timeline, this::scenarioNs, seed);
    radio = medium.station();
    linkHeaderBytes = settings.link().headerBytes();
    modem = settings.link().radio();
    DutyCycle dutyCycle = modem == null ? null : new DutyCycle(modem);
    Link link =
        new Link() {
          @Override
          public @Nullable DutyCycle dutyCycle() {
            return dutyCycle;
          }

          @Override
          public void send(Address to, byte[] datagram) {
            if (dutyCycle != null && !dutyCycle.trySpend(datagram.length, timeline.nowNs())) {
              counters.add(Counters.Count.SEND_ERRORS);
              return;
            }
            tap.accept(datagram);
            List<Node> hearers = modem == null && to instanceof Node node ? List.of(node) : nodes;
            radio.send(linkBytes(datagram), () -> hearers.forEach(node -> node.hear(datagram)));
          }

          @Override
          public @Nullable Address group() {
            return broadcast || modem != null ? GROUP : null;
          }
        };
    station = new StationCore(settings, Seeds.stream(seed, "station"), link, events, counters);
    responder =
        station.newResponder(new Epoch(seed, 1, 0), () -> null, Seeds.stream(seed, "welcomes"));
  }

  /** Shows {@code listener} each datagram as the station sends it. */
  public void tap(Consumer<byte[]> listener) {
    tap = listener;
  }

  /** The same for the agents' datagrams. */
  public void tapUplink(Consumer<byte[]> listener) {
    uplinkTap = listener;
  }

  /** Lets the station and every agent hear a stranger's datagram. */
  public void overhear(byte[] datagram) {
    receiveAtStation(datagram, GROUP);
    nodes.forEach(node -> node.hear(datagram));
  }

  public void setUsers(List<UserSettings> users) {
    setRoster(new Roster(users));
  }

  public void setRoster(Roster roster) {
    station.setRoster(roster, Map.of(), timeline.nowNs());
    responder.setRoster(roster);
  }

  /** Switches an agent on. Without {@code pollable} it acknowledges as the first release's did. */
  public Node startAgent(
      UserSettings user, Conditions link, boolean pollable, Consumer<Delivery> deliveries) {
    AgentParameters offer = pollable ? AgentParameters.POLLABLE : AgentParameters.EAGER;
    return startAgent(
        user, link, modem == null ? offer : offer.withMark(Mark.NONE), Memory.NONE, deliveries);
  }

  /** The same for a device that may sleep, and remember. */
  public Node startAgent(
      UserSettings user,
      Conditions link,
      AgentParameters offer,
      Memory memory,
      Consumer<Delivery> deliveries) {
    Node node = new Node(user, link, offer, memory, deliveries);
    nodes.add(node);
    return node;
  }

  /** Makes the links' conditions count from now. Until then nothing is lost. */
  public void begin() {
    zeroNs = timeline.nowNs();
  }

  public void publish(String topic, long version, byte[] payload) {
    station.apply(new Change(topic, version, payload, timeline.nowNs()), timeline.nowNs());
    alarm.ringBy(timeline.nowNs());
  }

  /** Whether every user is online and has confirmed all its values. */
  public boolean isInSync() {
    return station.aos().stale() == 0
        && station.sessions().stream().allMatch(session -> session.user().isOnline());
  }

  /** The integral of the mean AoS as the station would report it, in seconds squared. */
  public double reportedAosIntegral() {
    AosCredit credit = new AosCredit();
    station.sessions().stream()
        .map(UserSession::user)
        .filter(User::isOnline)
        .forEach(user -> credit.add(Belief.creditOf(user, timeline.nowNs())));
    return station.aos().integral(credit, timeline.nowNs());
  }

  public StationCore station() {
    return station;
  }

  public Counters counters() {
    return counters;
  }

  public Medium medium() {
    return medium;
  }

  /** How often the station has woken. */
  public long polls() {
    return polls;
  }

  private void receiveAtStation(byte[] datagram, Address from) {
    try {
      if (responder.isHello(datagram)) {
        station.admit(responder.answer(datagram, from, timeline.nowNs()), timeline.nowNs());
      } else {
        station.receive(datagram, from, timeline.nowNs());
      }
    } catch (Rejected e) {
      counters.add(e.reason());
    }
    poll();
  }

  private void poll() {
    polls++;
    alarm.ringBy(station.poll(timeline.nowNs()));
  }

  private void carry(Way way, Runnable arrival) {
    way.carry(scenarioNs(), delayNs -> timeline.after(TURNAROUND_NS + delayNs, arrival));
  }

  private long scenarioNs() {
    return zeroNs == Long.MAX_VALUE ? -1 : timeline.nowNs() - zeroNs;
  }

  private int linkBytes(byte[] datagram) {
    return datagram.length + linkHeaderBytes;
  }
}
