package io.freshcast.emulator.sim;

import static java.util.Objects.requireNonNull;

import io.freshcast.emulator.link.Bottleneck;
import io.freshcast.emulator.link.Seeds;
import io.freshcast.emulator.link.Steps;
import io.freshcast.emulator.measure.History;
import io.freshcast.emulator.measure.PairMeter;
import io.freshcast.emulator.scenario.Scenario;
import io.freshcast.protocol.Frame;
import io.freshcast.station.schedule.Airtime;
import io.freshcast.station.schedule.Feed;
import io.freshcast.station.schedule.Observer;
import io.freshcast.station.schedule.Pacer;
import io.freshcast.station.schedule.PolicyName;
import io.freshcast.station.schedule.Profile;
import io.freshcast.station.schedule.Scheduler;
import io.freshcast.station.schedule.Topic;
import io.freshcast.station.schedule.User;
import io.freshcast.station.theory.Mdp;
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
  private final Map<User, Device> byReceiver = new HashMap<>();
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
    Mdp mdp = policy == PolicyName.MDP ? scenario.solveMdp() : null;
    scheduler =
        new Scheduler(
            new Scheduler.Settings(airtime, policy, scenario.broadcast(), mdp, exhaustive),
            Observer.NONE);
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
    User receiver = scheduler.addReceiver(user.name(), profile.apply(0), null);
    for (long atNs : user.link().downlink().success().changesNs()) {
      timeline.at(atNs, () -> scheduler.configure(receiver, profile.apply(atNs)));
    }
    Device device =
        new Device(
            scenario,
            user,
            receiver,
            timeline,
            seed,
            ack -> {
              scheduler.acknowledge(receiver, ack, timeline.nowNs());
              poll();
            });
    scheduler.join(receiver, device.roundTripNs(), airtime.keepAliveNs(scenario.users().size()), 0);
    devices.add(device);
    byReceiver.put(receiver, device);
    return device;
  }

  private void addTopic(Scenario.Topic topic, List<Device> audience, boolean told, long seed) {
    Topic source = new Topic(topic.name(), null);
    History history = new History();
    audiences.put(source, audience);
    audience.forEach(device -> device.want(source, history, airtime.slotNs()));
    scheduler.setAudience(source, audience.stream().map(device -> device.receiver).toList(), 0);
    if (told) {
      Steps lambda = topic.traffic().lambda();
      source.pin(lambda.known(0));
      lambda.changesNs().forEach(atNs -> timeline.at(atNs, () -> source.pin(lambda.known(atNs))));
    }
    byte[] payload = new byte[topic.size()];
    LongSupplier timesNs =
        topic.traffic().timesNs(Seeds.stream(seed, "topic " + topic.name()), airtime.slotNs());
    timeline.at(
        timesNs.getAsLong(),
        new Runnable() {
          @Override
          public void run() {
            updates++;
            scheduler.update(
                source,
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
    for (Feed feed; pacer.isOpen(nowNs) && (feed = scheduler.choose(nowNs)) != null; ) {
      send(feed, nowNs);
    }
    alarm.ringBy(pacer.rest(scheduler.mayHaveWork(nowNs), scheduler.nextNs()));
  }

  private void send(Feed feed, long nowNs) {
    Topic source = feed.source();
    Frame.Update update = feed.frame(airtime.stride());
    Device first = requireNonNull(byReceiver.get(feed.inTurn(0).receiver()));
    if (tap != null) {
      tap.sent(devices.indexOf(first), first.pairs.get(0).aosSlots(nowNs));
    }
    for (int i = 0; i < feed.waiting(); i++) {
      feed.inTurn(i).introduce();
    }
    long number = ++packets;
    int linkBytes = Airtime.linkBytes(update);
    scheduler.sent(feed, number, nowNs);
    pacer.spend(linkBytes);
    long queuedNs = bottleneck.pass(linkBytes, nowNs);
    if (queuedNs != Bottleneck.DROPPED) {
      for (Device device :
          scenario.broadcast() ? requireNonNull(audiences.get(source)) : List.of(first)) {
        device.down.carry(
            nowNs,
            number,
            delayNs ->
                timeline.after(queuedNs + delayNs, () -> device.hear(source, number, update)));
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
              device.receiver.slots() / slots,
              device.receiver.successProbability(),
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
