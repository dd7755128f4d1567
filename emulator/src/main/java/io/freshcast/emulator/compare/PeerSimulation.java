package io.freshcast.emulator.compare;

import static java.util.Objects.requireNonNull;

import io.freshcast.emulator.link.HalfDuplex;
import io.freshcast.emulator.link.Medium;
import io.freshcast.emulator.link.Modems;
import io.freshcast.emulator.link.Seeds;
import io.freshcast.emulator.link.Way;
import io.freshcast.emulator.measure.History;
import io.freshcast.emulator.measure.PairMeter;
import io.freshcast.emulator.scenario.Scenario;
import io.freshcast.emulator.sim.Timeline;
import io.freshcast.input.BadInput;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.WeakHashMap;
import java.util.function.Function;
import java.util.function.ToDoubleFunction;

/**
 * Plays a scenario through a {@link Repeater} or a {@link Fifo} on the virtual clock, to find its
 * best settings.
 */
public final class PeerSimulation {
  /** A topic's number, a space and a line end. */
  static final int FRAMING_BYTES = 3;

  private static final List<Integer> COPIES = List.of(1, 2, 3, 4, 6, 8);
  private static final List<Integer> GAPS = List.of(1, 4, 16);

  // On modems these are tried as well, or instead.
  private static final List<Integer> MODEM_GAPS = List.of(1, 4, 16, 64, 256, 4096);
  private static final List<Double> BURSTS = List.of(1 / 128.0, 1 / 8.0, 1 / 2.0);
  private static final List<Integer> CAPACITIES = List.of(1, 4, 16, 64, 1000);

  /** The mean AoS in seconds of each peer, at the best of its settings. */
  public record Peers(double repeaterSeconds, double queueSeconds) {}

  private record Hearer(Way way, PairMeter meter) {}

  private final Timeline timeline = new Timeline();
  private final Timeline.Alarm alarm = timeline.new Alarm(this::poll);
  private final Map<byte[], Runnable> onAir = new WeakHashMap<>();
  private final List<PairMeter> meters = new ArrayList<>();

  /** The datagrams that some user has yet to get, and who. */
  private final Map<byte[], Set<Hearer>> owed = new WeakHashMap<>();

  private final Medium.Radio radio;
  private final int headerBytes;
  private final Sender sender;

  private PeerSimulation(Scenario scenario, Function<PeerSimulation, Sender> peer, long seed) {
    radio = scenario.medium().open(timeline, timeline::nowNs, seed).station();
    headerBytes = scenario.link().headerBytes();
    sender = peer.apply(this);
    List<Way> ways =
        scenario.users().stream().map(user -> user.link().down(seed, user.name())).toList();
    scenario
        .audiences()
        .forEach(
            (topic, users) -> play(scenario, topic, users.stream().map(ways::get).toList(), seed));
  }

  /** The mean AoS in seconds of the best repeater, on a scenario that has a half-duplex channel. */
  public static double bestAosSeconds(Scenario scenario, long durationNs, long seed) {
    return aosSeconds(scenario, best(scenario, durationNs, seed), durationNs, seed);
  }

  /**
   * Both peers, on a scenario with modems. The queue may repeat until all have an update, by ACKs
   * that cost nothing and are never lost.
   */
  public static Peers onModems(Scenario scenario, long durationNs, long seed) {
    if (!(scenario.medium() instanceof Modems.Frequency modems)
        || scenario.topics().stream()
            .anyMatch(topic -> topic.size() + FRAMING_BYTES > modems.radio().maxFrameBytes())) {
      throw new BadInput("the peers need a scenario with a modem, and values that fit one frame");
    }
    List<Function<PeerSimulation, Sender>> repeaters = new ArrayList<>();
    List<Function<PeerSimulation, Sender>> queues = new ArrayList<>();
    for (double burst : BURSTS) {
      for (int gap : MODEM_GAPS) {
        for (int copies : COPIES.subList(0, 3)) {
          repeaters.add(
              run ->
                  new Repeater(
                      new Repeater.Tuning(copies, gap), Paces.of(modems, burst), run::send));
        }
      }
      for (int capacity : CAPACITIES) {
        queues.add(run -> new Fifo(capacity, Paces.of(modems, burst), run::send, datagram -> true));
        queues.add(
            run ->
                new Fifo(
                    capacity,
                    Paces.of(modems, burst),
                    run::send,
                    datagram -> requireNonNull(run.owed.get(datagram)).isEmpty()));
      }
    }
    ToDoubleFunction<List<Function<PeerSimulation, Sender>>> best =
        peers ->
            peers.stream()
                .mapToDouble(peer -> aosSeconds(scenario, peer, durationNs, seed))
                .min()
                .orElseThrow();
    return new Peers(best.applyAsDouble(repeaters), best.applyAsDouble(queues));
  }

  static Repeater.Tuning best(Scenario scenario, long durationNs, long seed) {
    return COPIES.stream()
        .flatMap(copies -> GAPS.stream().map(gap -> new Repeater.Tuning(copies, gap)))
        .map(tuning -> Map.entry(tuning, aosSeconds(scenario, tuning, durationNs, seed)))
        .min(Map.Entry.comparingByValue())
        .orElseThrow()
        .getKey();
  }

  private static double aosSeconds(
      Scenario scenario, Repeater.Tuning tuning, long durationNs, long seed) {
    HalfDuplex.Channel channel = (HalfDuplex.Channel) scenario.medium();
    return aosSeconds(
        scenario, run -> new Repeater(tuning, Paces.of(channel), run::send), durationNs, seed);
  }

  private static double aosSeconds(
      Scenario scenario, Function<PeerSimulation, Sender> peer, long durationNs, long seed) {
    PeerSimulation run = new PeerSimulation(scenario, peer, seed);
    run.timeline.runUntil(durationNs);
    run.meters.forEach(meter -> meter.advance(durationNs));
    return run.meters.stream().mapToDouble(PairMeter::areaSeconds).average().orElseThrow()
        / (durationNs / 1e9);
  }

  private void play(Scenario scenario, int at, List<Way> ways, long seed) {
    Scenario.Topic topic = scenario.topics().get(at);
    long slotNs = scenario.ceiling().slotNs();
    History history = new History();
    List<Hearer> hearers =
        ways.stream().map(way -> new Hearer(way, new PairMeter(history, 0, slotNs, 0))).toList();
    hearers.forEach(hearer -> meters.add(hearer.meter()));
    timeline.atEach(
        topic.traffic().timesNs(Seeds.stream(seed, "topic " + topic.name()), slotNs),
        () -> {
          long version = history.changed(timeline.nowNs());
          byte[] datagram = new byte[topic.size() + FRAMING_BYTES];
          Set<Hearer> waiting = new HashSet<>(hearers);
          owed.put(datagram, waiting);
          onAir.put(datagram, () -> hearers.forEach(hearer -> deliver(hearer, version, waiting)));
          sender.offer(topic.name(), datagram, timeline.nowNs());
          poll();
        });
  }

  private void send(byte[] datagram) {
    radio.send(datagram.length + headerBytes, requireNonNull(onAir.get(datagram)));
  }

  private void deliver(Hearer hearer, long version, Set<Hearer> waiting) {
    hearer
        .way()
        .carry(
            timeline.nowNs(),
            delayNs ->
                timeline.after(
                    delayNs,
                    () -> {
                      waiting.remove(hearer);
                      hearer.meter().receive(version, timeline.nowNs());
                    }));
  }

  private void poll() {
    alarm.ringBy(sender.poll(timeline.nowNs()));
  }
}
