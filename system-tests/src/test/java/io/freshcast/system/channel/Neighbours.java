package io.freshcast.system.channel;

import io.freshcast.agent.core.Delivery;
import io.freshcast.emulator.link.Conditions;
import io.freshcast.emulator.link.HalfDuplex;
import io.freshcast.emulator.link.Hop;
import io.freshcast.emulator.link.Seeds;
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
import java.util.ArrayDeque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.random.RandomGenerator;
import java.util.stream.IntStream;

/**
 * A random cell of healthy users and their neighbours, whose paths may have a trouble. Each user
 * has topics of its own. The seed fixes all but the trouble, so that two runs can be compared.
 */
final class Neighbours {
  /** What is wrong with the neighbours' paths. */
  enum Trouble {
    NONE,
    JITTER_IN_ORDER,
    JITTER_THAT_REORDERS,
    JITTER_ON_THE_WAY_UP,
    JITTER_ON_THE_WAY_DOWN,
    SLIGHT_JITTER,
    OWN_BOTTLENECK,
    LONG_DELAY,
    DELAY_STEPS_UP
  }

  private static final long MS = 1_000_000;
  private static final int TOPICS_EACH = 4;
  private static final int VALUE_BYTES = 200;

  /** The bytes that a value takes on the air, with its headers. */
  private static final int PACKET_BYTES = VALUE_BYTES + 91;

  private static final int PACKETS = 6000;

  private final long seed;
  private final int bitsPerSecond;
  private final int healthy;
  private final int neighbours;
  private final boolean broadcast;
  private final boolean pollable;
  private final boolean neighboursJoinFirst;
  private final double loss;

  /** The shares of the channel that the updates of each group would fill. */
  private final double healthyLoad;

  private final double neighboursLoad;

  private final long packetNs;
  private final long settledNs;
  private final long endNs;

  Neighbours(long seed) {
    this.seed = seed;
    RandomGenerator random = Seeds.stream(seed, "cell");
    bitsPerSecond = 32_000 << (2 * random.nextInt(4));
    healthy = random.nextBoolean() ? 1 : 3;
    neighbours = random.nextBoolean() ? 1 : 3;
    broadcast = random.nextBoolean();
    pollable = random.nextInt(4) > 0;
    neighboursJoinFirst = random.nextBoolean();
    loss = random.nextBoolean() ? 0 : 0.1;
    healthyLoad = new double[] {0.02, 0.15, 0.7}[random.nextInt(3)];
    neighboursLoad = random.nextBoolean() ? 0.15 : 0.7;
    packetNs = 8 * Load.SECOND * PACKET_BYTES / bitsPerSecond;
    settledNs = 10 * Load.SECOND + 200 * packetNs;
    endNs = settledNs + Math.max(15 * Load.SECOND, PACKETS * packetNs);
  }

  /** Whether the healthy users get so few values that one unlucky wait decides their AoS. */
  boolean areHealthyQuiet() {
    return healthyLoad < 0.1;
  }

  /** The healthy users' mean AoS, from when all have joined. */
  double healthyAosSeconds(Trouble trouble) {
    Timeline timeline = new Timeline();
    StationCore.Settings settings =
        new StationCore.Settings(
            Config.NO_CEILING, UdpConfig.link(1200), false, PolicyName.WHITTLE, null, null);
    HalfDuplex.Channel channel =
        new HalfDuplex.Channel(
            Steps.rates(bitsPerSecond + "bit/s"), Math.max(16_000, bitsPerSecond / 16), 16);
    Cell cell = new Cell(timeline, settings, broadcast, channel, Events.NONE, seed);
    RandomGenerator keys = Seeds.stream(seed, "keys");
    List<UserSettings> users =
        IntStream.range(0, healthy + neighbours)
            .mapToObj(
                n ->
                    new UserSettings(
                        "u" + n, List.of(n + "/#"), Wire.newKey(keys), Profile.UNKNOWN))
            .toList();
    cell.setUsers(users);
    cell.begin();
    Map<String, Meter> meters = new HashMap<>();
    for (int n = 0; n < users.size(); n++) {
      boolean isHealthy = n < healthy;
      double load = isHealthy ? healthyLoad / healthy : neighboursLoad / neighbours;
      for (int k = 0; k < TOPICS_EACH; k++) {
        Meter meter = publish(cell, timeline, n + "/" + k, TOPICS_EACH * packetNs / load);
        if (isHealthy) {
          meters.put(n + "/" + k, meter);
        }
      }
      UserSettings user = users.get(n);
      Conditions link = link(isHealthy ? Trouble.NONE : trouble, Seeds.stream(seed, "path " + n));
      Consumer<Delivery> deliveries =
          delivery -> {
            if (isHealthy) {
              meters.get(delivery.topic()).receive(delivery.version(), timeline.nowNs());
            }
          };
      timeline.at(
          isHealthy == neighboursJoinFirst ? 5 * Load.SECOND : 0,
          () -> cell.startAgent(user, link, pollable, deliveries));
    }
    timeline.runUntil(endNs);

    meters.values().forEach(meter -> meter.advance(endNs));
    double area = meters.values().stream().mapToDouble(meter -> meter.area).sum();
    return area / meters.size() / (endNs - settledNs) / 1e9;
  }

  private Meter publish(Cell cell, Timeline timeline, String topic, double meanGapNs) {
    Meter meter = new Meter();
    RandomGenerator random = Seeds.stream(seed, topic);
    timeline.atEach(
        () -> timeline.nowNs() + (long) (meanGapNs * random.nextExponential()),
        () -> cell.publish(topic, meter.change(timeline.nowNs()), new byte[VALUE_BYTES]));
    return meter;
  }

  private Conditions link(Trouble trouble, RandomGenerator random) {
    Conditions link = Conditions.losing(loss, loss);
    Hop jitter = nowNs -> random.nextLong(500 * MS);
    Hop slight = nowNs -> random.nextLong(4 * packetNs);
    long stepNs = random.nextLong(50 * MS, 500 * MS);
    Hop step = nowNs -> nowNs < settledNs + Load.SECOND ? 0 : stepNs;
    return switch (trouble) {
      case NONE -> link;
      case JITTER_IN_ORDER -> link.behind(inOrder(jitter), inOrder(jitter));
      case JITTER_THAT_REORDERS -> link.behind(jitter, jitter);
      case JITTER_ON_THE_WAY_UP -> link.behind(Hop.NONE, inOrder(jitter));
      case JITTER_ON_THE_WAY_DOWN -> link.behind(inOrder(jitter), Hop.NONE);
      case LONG_DELAY -> link.behind(nowNs -> stepNs, nowNs -> stepNs);
      case SLIGHT_JITTER -> link.behind(inOrder(slight), inOrder(slight));
      case OWN_BOTTLENECK -> link.behind(queue(8 * packetNs, random.nextInt(10, 100)), Hop.NONE);
      case DELAY_STEPS_UP -> link.behind(step, step);
    };
  }

  /** Each datagram also waits for those before it. */
  private static Hop inOrder(Hop hop) {
    long[] lastNs = {0};
    return nowNs -> {
      lastNs[0] = Math.max(lastNs[0] + 1, nowNs + hop.holdNs(nowNs));
      return lastNs[0] - nowNs;
    };
  }

  private static Hop queue(long eachNs, int datagrams) {
    long[] freeNs = {0};
    return nowNs -> {
      if (freeNs[0] - nowNs > datagrams * eachNs) {
        return Hop.DROPPED;
      }
      freeNs[0] = Math.max(freeNs[0], nowNs) + eachNs;
      return freeNs[0] - nowNs;
    };
  }

  @Override
  public String toString() {
    return String.format(
        "seed %d: %d bit/s, %d healthy at load %.2f, %d neighbours at %.2f, loss %.1f, %s, %s, %s"
            + " first",
        seed,
        bitsPerSecond,
        healthy,
        healthyLoad,
        neighbours,
        neighboursLoad,
        loss,
        broadcast ? "broadcast" : "unicast",
        pollable ? "polled" : "eager",
        neighboursJoinFirst ? "neighbours" : "healthy");
  }

  /** Integrates the AoS of one topic at its user. */
  private final class Meter {
    /** The times of the changes that the user lacks. */
    final ArrayDeque<Long> lacked = new ArrayDeque<>();

    long version;
    long countedNs = settledNs;
    double area;

    long change(long nowNs) {
      advance(nowNs);
      lacked.add(nowNs);
      return ++version;
    }

    void receive(long received, long nowNs) {
      advance(nowNs);
      while (lacked.size() > version - received) {
        lacked.remove();
      }
    }

    void advance(long nowNs) {
      if (nowNs > countedNs && !lacked.isEmpty()) {
        area += (nowNs - countedNs) * ((nowNs + countedNs) / 2.0 - lacked.element());
      }
      countedNs = Math.max(countedNs, nowNs);
    }
  }
}
