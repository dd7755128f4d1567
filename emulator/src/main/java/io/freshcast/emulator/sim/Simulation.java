package io.freshcast.emulator.sim;

import static java.util.Objects.requireNonNull;

import io.freshcast.emulator.link.Bottleneck;
import io.freshcast.emulator.link.Seeds;
import io.freshcast.emulator.link.Steps;
import io.freshcast.emulator.measure.History;
import io.freshcast.emulator.measure.PairMeter;
import io.freshcast.emulator.scenario.Scenario;
import io.freshcast.protocol.Frame;
import io.freshcast.station.core.channel.Airtime;
import io.freshcast.station.core.channel.Pacer;
import io.freshcast.station.core.estimate.LinkEstimate;
import io.freshcast.station.core.observe.Events;
import io.freshcast.station.core.policy.MdpScore;
import io.freshcast.station.core.policy.PolicyName;
import io.freshcast.station.core.roster.Profile;
import io.freshcast.station.core.schedule.Scheduler;
import io.freshcast.station.core.schedule.Transmission;
import io.freshcast.station.core.session.Framer;
import io.freshcast.station.core.state.Feed;
import io.freshcast.station.core.state.Topic;
import io.freshcast.station.core.state.User;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.DoubleConsumer;
import java.util.function.LongFunction;
import java.util.function.LongSupplier;
import java.util.function.ToDoubleFunction;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One policy on one scenario. All users have joined and know their topics from the start. A seed
 * fixes every update and every fade, whatever the policy does.
 */
public final class Simulation {
  /** Nothing is sealed here, so one key id does for all topics. */
  static final int KEY_ID = 0;

  private static final int BATCHES = 20;

  /** Student's t for a 95 % interval from that many batches. */
  private static final double T_95 = 2.093;

  /** Hears of each packet: for whom it was sent, and that user's true AoS in slots. */
  public interface Tap {
    void sent(int user, long aosSlots);
  }

  private final Scenario scenario;
  private final Airtime airtime;
  private final Timeline timeline = new Timeline();
  private final Timeline.Alarm alarm = timeline.new Alarm(this::poll);
  private final Scheduler scheduler;
  private final Pacer pacer;
  private final Bottleneck bottleneck;
  private final List<Device> devices = new ArrayList<>();
  private final Map<User, Device> byUser = new HashMap<>();
  private final Map<Topic, List<Device>> audiences = new HashMap<>();
  private @Nullable Tap tap;
  private long updates;
  private long packets;

  public Simulation(Scenario scenario, PolicyName policy, long seed) {
    this(scenario, policy, seed, /* exhaustive= */ false);
  }

  /** With {@code exhaustive}, every waiting topic is scored at each decision. */
  public Simulation(Scenario scenario, PolicyName policy, long seed, boolean exhaustive) {
    this.scenario = scenario;
    airtime = scenario.airtime();
    MdpScore.Solution mdp = policy == PolicyName.MDP ? scenario.solveMdp()::action : null;
    scheduler =
        new Scheduler(
            new Scheduler.Settings(airtime, policy, scenario.broadcast(), mdp, exhaustive),
            Events.NONE);
    pacer = new Pacer(airtime, scenario.strictSlots());
    bottleneck = new Bottleneck(scenario.rateLimit());
    Map<Integer, List<Device>> wanting = new TreeMap<>();
    for (Scenario.User user : scenario.users()) {
      Device device = addDevice(user, scenario.isTold(policy), seed);
      user.topics()
          .forEach(
              topic -> wanting.computeIfAbsent(topic, unused -> new ArrayList<>()).add(device));
    }
    wanting.forEach(
        (topic, audience) ->
            addTopic(scenario.topics().get(topic), audience, scenario.isTold(policy), seed));
  }

  public void tap(Tap listener) {
    tap = listener;
  }

  public Result run(long slots) {
    return run(slots, done -> {});
  }

  /** Runs from the start, and tells {@code progress} the share that is done. */
  public Result run(long slots, DoubleConsumer progress) {
    double[] batchMeans = new double[BATCHES];
    long doneSlots = 0;
    double doneSum = 0;
    for (int batch = 0; batch < BATCHES; batch++) {
      long endSlot = slots * (batch + 1) / BATCHES;
      double sum = meanAosUntil(endSlot) * endSlot;
      batchMeans[batch] = (sum - doneSum) / (endSlot - doneSlots);
      doneSlots = endSlot;
      doneSum = sum;
      progress.accept((batch + 1.0) / BATCHES);
    }
    double mean = doneSum / slots;
    double variance =
        Arrays.stream(batchMeans).map(batch -> (batch - mean) * (batch - mean)).sum()
            / (BATCHES - 1);
    return result(slots, T_95 * Math.sqrt(variance / BATCHES));
  }

  /** Runs on to the end of so many slots, and returns the mean AoS since the start. */
  public double meanAosUntil(long slots) {
    timeline.runUntil(slots * airtime.slotNs());
    pairs().forEach(pair -> pair.advance(timeline.nowNs()));
    return mean(PairMeter::aosSlotSum) / slots;
  }

  private Device addDevice(Scenario.User user, boolean told, long seed) {
    LongFunction<Profile> profile =
        timeNs -> new Profile(user.weight(), told ? user.p(timeNs) : null, null, told);
    User atStation = scheduler.addUser(user.name(), profile.apply(0), null);
    for (long atNs : user.link().downlink().success().changesNs()) {
      timeline.at(atNs, () -> scheduler.configure(atStation, profile.apply(atNs)));
    }
    Device device =
        new Device(
            scenario,
            user,
            atStation,
            timeline,
            seed,
            ack -> {
              scheduler.onAck(atStation, ack, timeline.nowNs());
              poll();
            });
    scheduler.join(
        atStation, device.roundTripNs(), airtime.keepAliveNs(scenario.users().size()), 0);
    devices.add(device);
    byUser.put(atStation, device);
    return device;
  }

  private void addTopic(Scenario.Topic given, List<Device> audience, boolean told, long seed) {
    Topic topic = scheduler.addTopic(given.name(), null);
    History history = new History();
    audiences.put(topic, audience);
    audience.forEach(device -> device.want(topic, history, airtime.slotNs()));
    scheduler.setAudience(topic, audience.stream().map(device -> device.atStation).toList(), 0);
    if (told) {
      Steps lambda = given.traffic().lambda();
      scheduler.pinRate(topic, lambda.known(0));
      lambda
          .changesNs()
          .forEach(atNs -> timeline.at(atNs, () -> scheduler.pinRate(topic, lambda.known(atNs))));
    }
    byte[] payload = new byte[given.size()];
    LongSupplier timesNs =
        given.traffic().timesNs(Seeds.stream(seed, "topic " + given.name()), airtime.slotNs());
    timeline.at(
        timesNs.getAsLong(),
        new Runnable() {
          @Override
          public void run() {
            updates++;
            scheduler.update(
                topic,
                history.changed(timeline.nowNs()),
                payload,
                timeline.nowNs(),
                timeline.nowNs());
            timeline.at(timesNs.getAsLong(), this);
            poll();
          }
        });
  }

  private void poll() {
    long nowNs = timeline.nowNs();
    pacer.advance(nowNs);
    scheduler.advance(nowNs);
    for (Transmission next; pacer.isOpen(nowNs) && (next = scheduler.choose(nowNs)) != null; ) {
      send(next, nowNs);
    }
    alarm.ringBy(pacer.rest(scheduler.mayHaveWork(nowNs), scheduler.nextNs()));
  }

  private void send(Transmission transmission, long nowNs) {
    Feed feed = transmission.feed();
    Topic topic = feed.topic();
    Frame.Update update = Framer.frame(transmission, airtime.stride());
    Device first = requireNonNull(byUser.get(feed.inTurn(0).user()));
    if (tap != null) {
      tap.sent(devices.indexOf(first), first.pairs.get(0).aosSlots(nowNs));
    }
    for (int i = 0; i < feed.waiting(); i++) {
      scheduler.onAnnounced(feed.inTurn(i), KEY_ID);
    }
    long number = ++packets;
    int linkBytes = airtime.linkBytes(update);
    scheduler.onSent(transmission, number, KEY_ID, nowNs);
    pacer.spend(linkBytes);
    long queuedNs = bottleneck.pass(linkBytes, nowNs);
    if (queuedNs != Bottleneck.DROPPED) {
      for (Device device :
          scenario.broadcast() ? requireNonNull(audiences.get(topic)) : List.of(first)) {
        device.down.carry(
            nowNs,
            number,
            delayNs ->
                timeline.after(queuedNs + delayNs, () -> device.hear(topic, number, update)));
      }
    }
  }

  private Result result(long slots, double ci95) {
    double weightedSum = 0;
    double weights = 0;
    List<Result.User> users = new ArrayList<>();
    for (Device device : devices) {
      double aos = device.pairs.stream().mapToDouble(PairMeter::aosSlotSum).sum() / slots;
      double aoi = device.pairs.stream().mapToDouble(PairMeter::aoiSlotSum).sum() / slots;
      int pairs = device.pairs.size();
      weightedSum += device.user.weight() * aos;
      weights += device.user.weight() * pairs;
      users.add(
          new Result.User(
              device.user.name(),
              pairs == 0 ? null : aos / pairs,
              pairs == 0 ? null : aoi / pairs,
              device.atStation.slots() / slots,
              LinkEstimate.of(device.atStation).p(),
              device.delivered));
    }
    return new Result(
        mean(PairMeter::aosSlotSum) / slots,
        ci95,
        weightedSum / weights,
        mean(PairMeter::aoiSlotSum) / slots,
        mean(PairMeter::areaSeconds) / (timeline.nowNs() / 1e9),
        (double) pacer.slotsUsed() / slots,
        updates,
        packets,
        devices.stream().mapToDouble(device -> (double) device.acks).sum()
            / Math.max(1, devices.stream().mapToLong(device -> device.delivered).sum()),
        users);
  }

  private double mean(ToDoubleFunction<PairMeter> sum) {
    return pairs().mapToDouble(sum).average().orElseThrow();
  }

  private Stream<PairMeter> pairs() {
    return devices.stream().flatMap(device -> device.pairs.stream());
  }
}
