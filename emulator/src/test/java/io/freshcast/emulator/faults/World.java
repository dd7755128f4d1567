package io.freshcast.emulator.faults;

import static java.util.Objects.requireNonNullElse;
import static org.assertj.core.api.Assertions.assertThat;

import io.freshcast.agent.core.AgentCore;
import io.freshcast.agent.core.Delivery;
import io.freshcast.agent.core.Effects;
import io.freshcast.emulator.link.Bottleneck;
import io.freshcast.emulator.link.HalfDuplex;
import io.freshcast.emulator.link.Medium;
import io.freshcast.emulator.link.Steps;
import io.freshcast.emulator.sim.Timeline;
import io.freshcast.emulator.support.FakeLink;
import io.freshcast.protocol.Epoch;
import io.freshcast.protocol.Rejected;
import io.freshcast.protocol.Wire;
import io.freshcast.protocol.handshake.SessionParameters;
import io.freshcast.station.config.UdpConfig;
import io.freshcast.station.core.StationCore;
import io.freshcast.station.core.channel.Airtime;
import io.freshcast.station.core.inbox.Change;
import io.freshcast.station.core.inbox.Inbox;
import io.freshcast.station.core.inbox.Offer;
import io.freshcast.station.core.link.Address;
import io.freshcast.station.core.observe.Counters;
import io.freshcast.station.core.observe.Events;
import io.freshcast.station.core.policy.PolicyName;
import io.freshcast.station.core.roster.Profile;
import io.freshcast.station.core.roster.Roster;
import io.freshcast.station.core.roster.UserSettings;
import io.freshcast.station.core.session.HandshakeResponder;
import io.freshcast.station.store.Saved;
import java.nio.ByteBuffer;
import java.nio.LongBuffer;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.LongSupplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * A station and its agents, as real cores that exchange real frames, on a network that misbehaves.
 */
final class World {
  private static final long MS = 1_000_000;
  private static final long FAULTS_NS = 20_000 * MS;

  private static final long HEALING_NS = 120_000 * MS;

  private static final List<String> TOPICS = List.of("a", "a/b", "a/c", "d", "big");
  private static final List<String> FILTERS = List.of("#", "a/#", "a/+", "a/b", "d", "big");

  /** Mistakes that a station could make at a restart, to show that the checks can fail. */
  enum Bug {
    NONE,
    FORGETS_ITS_IDENTITY,
    REUSES_VERSIONS
  }

  private final Timeline timeline = new Timeline();
  private final SplittableRandom random;
  private final List<Node> nodes = new ArrayList<>();
  private final Gate gate;

  /** What was last published, and the topics for which the station has lost that. */
  private final Map<String, byte[]> published = new HashMap<>();

  private final Set<String> lost = new TreeSet<>();
  private final double loss;
  private final boolean strictSlots;
  private final Medium medium;
  private long sequence;
  private int nextPort = 2;
  private boolean healed;

  World(long seed, Bug bug) {
    random = new SplittableRandom(seed);
    loss = random.nextDouble(0.5);
    strictSlots = random.nextInt(4) == 0;
    medium = randomMedium().open(timeline, timeline::nowNs, seed);
    for (int n = random.nextInt(1, 5); n > 0; n--) {
      nodes.add(new Node("user-" + n));
    }
    gate = new Gate(bug);
  }

  /** Throws if an agent is rolled back, gets a mixed value, or does not end with the latest. */
  void run() {
    while (timeline.nowNs() < FAULTS_NS) {
      timeline.runUntil(timeline.nowNs() + random.nextLong(200 * MS));
      if (random.nextInt(8) == 0) {
        misbehave(pick(nodes));
      } else {
        publish(pick(TOPICS), random.nextInt(10) == 0);
      }
    }
    healed = true;
    List.copyOf(lost).forEach(topic -> publish(topic, false));
    while (!(behind().isEmpty() && gate.core.aos().stale() == 0)
        && timeline.nowNs() < FAULTS_NS + HEALING_NS) {
      timeline.runUntil(timeline.nowNs() + 500 * MS);
    }
    timeline.runUntil(timeline.nowNs() + 3_000 * MS);
    assertThat(behind()).as("pairs that never caught up").isEmpty();
    assertThat(gate.core.aos().stale()).as("pairs that were never confirmed").isZero();
  }

  /** Most worlds have one half-duplex channel, whose rate changes in the midst of the faults. */
  private Medium.Settings randomMedium() {
    if (strictSlots || random.nextInt(8) == 0) {
      return Bottleneck.Limit.NONE; // strict slots take the budget for the channel
    }
    LongSupplier rate = () -> 19_200L << random.nextInt(8);
    String rates = rate.getAsLong() + "bit/s,10s=" + rate.getAsLong() + "bit/s";
    return new HalfDuplex.Channel(Steps.rates(rates), 2000 << random.nextInt(5), 16);
  }

  private void misbehave(Node node) {
    long untilNs = timeline.nowNs() + random.nextLong(15_000 * MS);
    switch (random.nextInt(8)) {
      case 0 -> node.deafUntilNs = untilNs;
      case 1 -> node.muteUntilNs = untilNs;
      case 2 -> node.address = freshAddress();
      case 3 -> node.restart();
      case 4, 5 -> gate.restart(/* wiped= */ random.nextInt(5) == 0);
      default -> {
        node.chooseFilters();
        gate.reload();
      }
    }
  }

  /** A payload is its number over and over, so a mixture of two shows. */
  private void publish(String topic, boolean delete) {
    int words =
        topic.equals("big") && random.nextInt(4) > 0
            ? random.nextInt(100, 800)
            : random.nextInt(1, 20);
    ByteBuffer payload = ByteBuffer.allocate(Long.BYTES * words);
    sequence++;
    while (payload.hasRemaining()) {
      payload.putLong(sequence);
    }
    published.put(topic, delete ? null : payload.array());
    gate.offer(topic, published.get(topic));
  }

  private List<String> behind() {
    return published.keySet().stream()
        .flatMap(
            topic ->
                gate.roster.wanting(topic).stream()
                    .flatMap(user -> nodes.stream().filter(node -> node.name.equals(user.name())))
                    .filter(node -> !Arrays.equals(node.held.get(topic), published.get(topic)))
                    .map(node -> node.name + " on " + topic))
        .toList();
  }

  /** Loses, doubles and reorders, and now and then plays a datagram back seconds later. */
  private void carry(long blockedUntilNs, Runnable arrival) {
    if (healed) {
      timeline.after(MS, arrival);
    } else if (timeline.nowNs() >= blockedUntilNs && random.nextDouble() >= loss) {
      do {
        timeline.after(random.nextLong(random.nextInt(30) == 0 ? 5_000 * MS : 40 * MS), arrival);
      } while (random.nextInt(10) == 0);
    }
  }

  private Address freshAddress() {
    return new FakeLink.Host(nextPort++);
  }

  private <T> T pick(List<T> items) {
    return items.get(random.nextInt(items.size()));
  }

  /** The station, with a disk that lags behind it. */
  private final class Gate {
    final Timeline.Alarm alarm = timeline.new Alarm(this::poll);
    final Map<String, Change> disk = new TreeMap<>();
    final Airtime budget =
        new Airtime(
            10 * MS,
            random.nextInt(1, 4),
            random.nextInt(4) == 0 ? 256_000 : 0,
            random.nextBoolean() ? 1200 : 480,
            UdpConfig.LINK_HEADER_BYTES);

    final Airtime airtime =
        strictSlots || random.nextInt(3) == 0 ? budget : budget.withoutCeiling();
    final Address group = random.nextInt(3) == 0 ? null : FakeLink.GROUP;
    final Bug bug;
    Epoch epoch;
    long startNs;
    Roster roster;
    Inbox inbox;
    StationCore core;
    HandshakeResponder responder;

    Gate(Bug bug) {
      this.bug = bug;
      restart(true);
    }

    void restart(boolean wiped) {
      if (inbox != null) {
        inbox.takeForStore().forEach(change -> lost.add(change.topic()));
      }
      if (wiped) {
        disk.clear();
        lost.addAll(published.keySet());
      }
      long id = wiped || bug == Bug.FORGETS_ITS_IDENTITY ? random.nextLong() : epoch.store();
      long floor =
          new Saved(
                  id,
                  wiped ? -1 : epoch.floor(),
                  List.copyOf(disk.values()),
                  Map.of(),
                  Set.of(),
                  Map.of())
              .nextFloor(Instant.EPOCH);
      epoch =
          bug == Bug.REUSES_VERSIONS
              ? new Epoch(id, 0, 0)
              : new Epoch(id, random.nextLong(), floor);
      startNs = timeline.nowNs();
      Counters counters = new Counters();
      StationCore.Settings settings =
          new StationCore.Settings(airtime, strictSlots, PolicyName.WHITTLE, null, null);
      core =
          new StationCore(
              settings, random.split(), new FakeLink(group, this::send), Events.NONE, counters);
      responder = core.newResponder(epoch, null, random.split());
      inbox =
          new Inbox(
              new Inbox.Limits(true, 65_536, 100, 1 << 20),
              new Roster(List.of()),
              epoch.floor(),
              counters);
      disk.values().forEach(inbox::restore);
      reload();
    }

    void reload() {
      roster =
          new Roster(
              nodes.stream()
                  .map(node -> new UserSettings(node.name, node.filters, node.key, Profile.UNKNOWN))
                  .toList());
      core.setRoster(roster, Map.of(), nowNs());
      responder.setRoster(roster);
      inbox.setRoster(roster);
      published.keySet().stream()
          .filter(topic -> roster.wanting(topic).isEmpty())
          .forEach(lost::add);
      poll();
    }

    void offer(String topic, byte[] payload) {
      assertThat(inbox.offer(Offer.of(topic, payload), nowNs())).isNull();
      if (roster.wanting(topic).isEmpty()) {
        lost.add(topic);
      } else if (payload != null) {
        lost.remove(topic);
      }
      if (random.nextInt(6) == 0) {
        inbox
            .takeForStore()
            .forEach(
                change ->
                    disk.compute(
                        change.topic(),
                        (unused, old) ->
                            change.isForgotten()
                                ? null
                                : new Change(
                                    change.topic(), change.version(), change.payload(), 0)));
      }
      poll();
    }

    void receive(byte[] datagram, Address from) {
      try {
        if (Wire.kindOf(datagram) == Wire.Kind.HELLO) {
          core.admit(responder.answer(datagram, from, nowNs()), nowNs());
        } else {
          core.receive(datagram, from, nowNs());
        }
      } catch (Rejected e) {
        assertThat(e.reason())
            .isIn(
                Rejected.Reason.REPLAYED, Rejected.Reason.UNKNOWN_CONNECTION, Rejected.Reason.BUSY);
      }
      poll();
    }

    void send(Address to, byte[] datagram) {
      assertThat(datagram).hasSizeLessThanOrEqualTo(airtime.datagramBytes());
      medium
          .station()
          .send(
              datagram.length + UdpConfig.LINK_HEADER_BYTES,
              () ->
                  nodes.stream()
                      .filter(node -> to.equals(FakeLink.GROUP) || to.equals(node.address))
                      .forEach(node -> carry(node.deafUntilNs, () -> node.receive(datagram))));
    }

    void poll() {
      inbox.takeForCore(Integer.MAX_VALUE).forEach(change -> core.apply(change, nowNs()));
      long wakeNs = core.poll(nowNs());
      assertThat(wakeNs).as("the next wake").isGreaterThan(nowNs());
      alarm.ringBy(wakeNs == StationCore.NEVER ? wakeNs : startNs + wakeNs);
    }

    long nowNs() {
      return timeline.nowNs() - startNs;
    }
  }

  /** An agent, and what its process has delivered. */
  private final class Node implements Effects {
    final Timeline.Alarm alarm = timeline.new Alarm(this::poll);
    final Medium.Radio radio = medium.newAgent();
    final boolean pollable = random.nextInt(4) > 0;
    final byte[] key = Wire.newKey(random);
    final Map<String, byte[]> held = new HashMap<>();
    final Map<String, Long> sequences = new HashMap<>();
    final Map<String, Long> versions = new HashMap<>();
    final String name;
    List<String> filters;
    Address address;
    AgentCore core;
    long deafUntilNs;
    long muteUntilNs;

    Node(String name) {
      this.name = name;
      chooseFilters();
      restart();
    }

    void chooseFilters() {
      filters = List.of(pick(FILTERS), pick(FILTERS));
    }

    void restart() {
      Stream.of(held, sequences, versions).forEach(Map::clear);
      address = freshAddress();
      core =
          new AgentCore(
              new AgentCore.Identity(name, key, 1, pollable),
              this,
              random.split(),
              timeline.nowNs());
      alarm.ringBy(timeline.nowNs());
    }

    void receive(byte[] datagram) {
      try {
        core.receive(datagram, timeline.nowNs());
      } catch (Rejected e) {
        assertThat(e.reason()).isEqualTo(Rejected.Reason.UNKNOWN_CONNECTION);
      }
      poll();
    }

    void poll() {
      alarm.ringBy(core.poll(timeline.nowNs()));
    }

    @Override
    public void send(int station, byte[] datagram) {
      Address from = address;
      radio.send(
          datagram.length + UdpConfig.LINK_HEADER_BYTES,
          () -> carry(muteUntilNs, () -> gate.receive(datagram, from)));
    }

    @Override
    public void joined(int station, SessionParameters parameters) {}

    @Override
    public void deliver(Delivery delivery) {
      held.put(delivery.topic(), delivery.payload());
      assertRises(versions, delivery.topic(), delivery.version());
      if (delivery.payload() != null) {
        LongBuffer words = ByteBuffer.wrap(delivery.payload()).asLongBuffer();
        assertThat(IntStream.range(0, words.limit()).mapToLong(words::get).distinct().count())
            .as("versions in one value")
            .isOne();
        assertRises(sequences, delivery.topic(), words.get(0));
      }
    }

    private void assertRises(Map<String, Long> last, String topic, long next) {
      assertThat(next)
          .as("%s was rolled back on %s", name, topic)
          .isGreaterThan(requireNonNullElse(last.put(topic, next), 0L));
    }
  }
}
