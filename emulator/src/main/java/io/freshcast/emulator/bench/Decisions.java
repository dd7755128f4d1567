package io.freshcast.emulator.bench;

import static java.util.Objects.requireNonNull;

import io.freshcast.protocol.Receipt;
import io.freshcast.protocol.Wire;
import io.freshcast.station.config.UdpConfig;
import io.freshcast.station.core.budget.Ceiling;
import io.freshcast.station.core.channel.Departure;
import io.freshcast.station.core.link.LinkParameters;
import io.freshcast.station.core.observe.Events;
import io.freshcast.station.core.policy.PolicyName;
import io.freshcast.station.core.recovery.Ack;
import io.freshcast.station.core.recovery.AckMode;
import io.freshcast.station.core.recovery.SentRecord;
import io.freshcast.station.core.roster.Profile;
import io.freshcast.station.core.schedule.DeliveryTracker;
import io.freshcast.station.core.schedule.Downlink;
import io.freshcast.station.core.schedule.Outbox;
import io.freshcast.station.core.schedule.Registry;
import io.freshcast.station.core.schedule.Report;
import io.freshcast.station.core.schedule.Transmission;
import io.freshcast.station.core.state.Pair;
import io.freshcast.station.core.state.Topic;
import io.freshcast.station.core.state.User;
import io.freshcast.station.core.v1.Version1Format;
import java.lang.management.ManagementFactory;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.random.RandomGenerator;
import java.util.stream.Stream;

/** The cost of choosing a topic while every user is out of date. */
final class Decisions {
  private static final long SLOT_NS = 1_000_000;
  private static final long ROUND_TRIP_NS = SLOT_NS / 10;
  private static final int ACK_BYTES = 84;
  private static final int ROUNDS = 7;
  private static final com.sun.management.ThreadMXBean THREADS =
      (com.sun.management.ThreadMXBean) ManagementFactory.getThreadMXBean();

  private final Downlink downlink;
  private final Registry registry;
  private final DeliveryTracker tracker;
  private final RandomGenerator random = new SplittableRandom(1);
  private final Map<User, Double> links = new HashMap<>();
  private final byte[] payload = new byte[32];
  private long nowNs;
  private long number;
  private long spentNs;
  private long allocated;

  private Decisions(int users, boolean exhaustive) {
    LinkParameters link = UdpConfig.link(Wire.DEFAULT_DATAGRAM_BYTES);
    downlink =
        new Downlink(
            new Downlink.Settings(
                new Ceiling(SLOT_NS, 1, 0),
                link,
                /* strictSlots= */ false,
                PolicyName.WHITTLE,
                true,
                null,
                exhaustive),
            new Version1Format(link),
            null,
            Events.NONE);
    registry = downlink.registry();
    tracker = downlink.tracker();
    for (int n = 0; n < users; n++) {
      double p = random.nextDouble(0.3, 1);
      User user = registry.addUser("u" + n, Profile.UNKNOWN, p);
      Topic topic = registry.addTopic("t" + n, null);
      links.put(user, p);
      tracker.take(new Report.Joined(user, AckMode.POLLED, 0, Long.MAX_VALUE / 100), 0);
      registry.setAudience(topic, List.of(user), 0);
      registry.pinRate(topic, random.nextDouble(1, 10) / users);
      registry.update(topic, 1, payload, 0, 0);
    }
  }

  /** The three take turns, and the median round of each counts. */
  static List<Figure> measure() {
    Decisions small = new Decisions(10_000, /* exhaustive= */ false);
    Decisions large = new Decisions(100_000, /* exhaustive= */ false);
    Decisions scan = new Decisions(10_000, /* exhaustive= */ true);
    small.meanNs(300_000);
    large.meanNs(500_000);
    scan.meanNs(12_000);
    small.allocated = 0;
    double[][] rounds = new double[3][ROUNDS];
    for (int round = 0; round < ROUNDS; round++) {
      rounds[0][round] = small.meanNs(100_000);
      rounds[1][round] = large.meanNs(100_000);
      rounds[2][round] = scan.meanNs(200);
    }
    Stream.of(rounds).forEach(Arrays::sort);
    return List.of(
        new Figure(
            "full scan of 10,000 users",
            rounds[2][ROUNDS / 2] / 1e3,
            "a decision",
            rounds[0][ROUNDS / 2] / 1e3,
            "µs"),
        new Figure(
            "decision among 100,000",
            rounds[1][ROUNDS / 2] / 1e3,
            "among 10,000",
            rounds[0][ROUNDS / 2] / 1e3,
            "µs"),
        new Figure(
            "allocated in " + ROUNDS * 100_000 + " decisions",
            (double) small.allocated,
            "",
            Double.NaN,
            "B"));
  }

  private double meanNs(int decisions) {
    spentNs = 0;
    for (int i = 0; i < decisions; i++) {
      step();
    }
    return (double) spentNs / decisions;
  }

  /** One slot. Only the choice is timed, and whoever is served falls behind again at once. */
  private void step() {
    nowNs += SLOT_NS;
    tracker.advance(nowNs);
    long bytesBefore = THREADS.getCurrentThreadAllocatedBytes();
    long startNs = System.nanoTime();
    Transmission chosen = requireNonNull(downlink.scheduler().choose(Outbox.EMPTY, nowNs));
    spentNs += System.nanoTime() - startNs;
    allocated += THREADS.getCurrentThreadAllocatedBytes() - bytesBefore;
    Pair pair = chosen.kind() == Transmission.Kind.POLL ? null : chosen.feed().inTurn(0);
    User user = pair == null ? requireNonNull(chosen.asked()) : pair.user();
    if (pair != null) {
      tracker.take(new Report.Announced(pair, 0), nowNs);
    }
    Departure departure = downlink.channel().depart(nowNs);
    downlink.channel().spend(departure, payload.length);
    SentRecord record = new SentRecord(++number, 0, 0, departure, nowNs);
    tracker.take(new Report.Sent(chosen, record, payload.length), nowNs);
    if (random.nextDouble() < requireNonNull(links.get(user))) {
      Ack ack = new Ack(List.of(new Receipt(number, 0, true)), ACK_BYTES);
      tracker.take(new Report.Acked(user, ack, Report.FollowUp.NONE), nowNs + ROUND_TRIP_NS);
      Topic topic = user.pairs().get(0).topic();
      registry.update(
          topic, topic.version() + 1, payload, nowNs + ROUND_TRIP_NS, nowNs + ROUND_TRIP_NS);
    }
  }
}
