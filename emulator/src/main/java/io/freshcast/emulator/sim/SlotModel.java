package io.freshcast.emulator.sim;

import static java.util.Objects.requireNonNull;

import io.freshcast.emulator.link.Bottleneck;
import io.freshcast.emulator.link.Steps;
import io.freshcast.emulator.scenario.Scenario;
import io.freshcast.protocol.v1.Frame;
import io.freshcast.station.core.budget.Ceiling;
import io.freshcast.station.core.observe.Events;
import io.freshcast.station.core.recovery.AckMode;
import io.freshcast.station.core.recovery.AckTiming;
import io.freshcast.station.core.recovery.SentRecord;
import io.freshcast.station.core.roster.Profile;
import io.freshcast.station.core.schedule.Downlink;
import io.freshcast.station.core.schedule.Outbox;
import io.freshcast.station.core.schedule.Registry;
import io.freshcast.station.core.schedule.Report;
import io.freshcast.station.core.schedule.Scheduler;
import io.freshcast.station.core.schedule.Transmission;
import io.freshcast.station.core.state.Feed;
import io.freshcast.station.core.state.Topic;
import io.freshcast.station.core.state.User;
import io.freshcast.station.core.v1.UpdateEncoder;
import io.freshcast.station.core.v1.Version1Format;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntConsumer;
import java.util.function.LongFunction;
import org.jspecify.annotations.Nullable;

/**
 * The paper's model: strict slots, and ACKs that take no air. It drives the scheduler alone, with
 * no handshake or encryption, which makes a million slots a matter of seconds.
 */
final class SlotModel implements Model {
  /** Nothing is sealed here, so one key id does for all topics. */
  static final int KEY_ID = 0;

  private final Scenario scenario;
  private final Ceiling ceiling;
  private final Version1Format format;
  private final Timeline timeline;
  private final Timeline.Alarm alarm;
  private final Downlink downlink;
  private final Registry registry;
  private final Bottleneck bottleneck;
  private final List<Device> devices = new ArrayList<>();
  private final Map<Integer, Topic> topics = new HashMap<>();
  private final Map<Topic, List<Device>> audiences = new HashMap<>();
  private final IntConsumer onSent;
  private long packets;

  /** {@code onSent} hears for which user each packet was sent. */
  SlotModel(
      Scenario scenario,
      Downlink.Settings settings,
      Bottleneck.Limit limit,
      Timeline timeline,
      long seed,
      Deliveries deliveries,
      IntConsumer onSent) {
    this.scenario = scenario;
    this.timeline = timeline;
    this.onSent = onSent;
    ceiling = scenario.ceiling();
    alarm = timeline.new Alarm(this::poll);
    format = new Version1Format(scenario.link());
    downlink = new Downlink(settings, format, null, Events.NONE);
    registry = downlink.registry();
    bottleneck = limit.open(timeline, timeline::nowNs, seed);
    boolean told = scenario.isTold(settings.policy());
    scenario.users().forEach(user -> addDevice(user, told, seed));
    scenario.audiences().forEach((topic, users) -> addTopic(topic, users, told, deliveries));
  }

  @Override
  public void update(int topic, long version, byte[] payload) {
    registry.update(
        requireNonNull(topics.get(topic)), version, payload, timeline.nowNs(), timeline.nowNs());
    poll();
  }

  @Override
  public User atStation(int user) {
    return devices.get(user).atStation;
  }

  @Override
  public long delivered(int user) {
    return devices.get(user).delivered;
  }

  @Override
  public long packets() {
    return packets;
  }

  @Override
  public long slotsUsed() {
    return downlink.ceiling().slotsUsed();
  }

  @Override
  public long uplinkDatagrams() {
    return devices.stream().mapToLong(device -> device.acks).sum();
  }

  @Override
  public Result.@Nullable Air air() {
    return null;
  }

  private void addDevice(Scenario.User user, boolean told, long seed) {
    LongFunction<Profile> profile =
        timeNs -> new Profile(user.weight(), told ? user.p(timeNs) : null, null, told);
    User atStation = registry.addUser(user.name(), profile.apply(0), null);
    for (long atNs : user.link().downlink().success().changesNs()) {
      timeline.at(atNs, () -> registry.configure(atStation, profile.apply(atNs)));
    }
    Device device =
        new Device(
            scenario,
            user,
            atStation,
            timeline,
            seed,
            ack -> {
              report(new Report.Acked(atStation, format.ackOf(ack, 0), Report.FollowUp.NONE));
              poll();
            });
    report(
        new Report.Joined(
            atStation,
            AckMode.EAGER,
            device.roundTripNs(),
            AckTiming.keepAliveNs(ceiling.slotNs(), scenario.users().size())));
    devices.add(device);
  }

  private void addTopic(int at, List<Integer> users, boolean told, Deliveries deliveries) {
    Scenario.Topic given = scenario.topics().get(at);
    Topic topic = registry.addTopic(given.name(), null);
    topics.put(at, topic);
    audiences.put(topic, users.stream().map(devices::get).toList());
    users.forEach(
        user -> devices.get(user).want(topic, version -> deliveries.accept(user, at, version)));
    registry.setAudience(topic, users.stream().map(this::atStation).toList(), 0);
    if (told) {
      Steps lambda = given.traffic().lambda();
      registry.pinRate(topic, lambda.known(0));
      lambda
          .changesNs()
          .forEach(atNs -> timeline.at(atNs, () -> registry.pinRate(topic, lambda.known(atNs))));
    }
  }

  private void poll() {
    long nowNs = timeline.nowNs();
    Scheduler scheduler = downlink.scheduler();
    downlink.ceiling().advance(nowNs);
    downlink.tracker().advance(nowNs);
    for (Transmission next; (next = scheduler.next(Outbox.EMPTY, nowNs)) != null; ) {
      send(next, nowNs);
    }
    alarm.ringBy(scheduler.endTurn(Outbox.EMPTY, nowNs));
  }

  private void report(Report report) {
    downlink.tracker().take(report, timeline.nowNs());
  }

  private void send(Transmission transmission, long nowNs) {
    Feed feed = transmission.feed();
    Topic topic = feed.topic();
    Frame.Update update = feed.transfer().encode(UpdateEncoder.of(transmission, AckMode.EAGER));
    int first = feed.inTurn(0).user().id();
    onSent.accept(first);
    for (int i = 0; i < feed.waiting(); i++) {
      report(new Report.Announced(feed.inTurn(i), KEY_ID));
    }
    long number = ++packets;
    int linkBytes = format.linkBytes(update);
    SentRecord record =
        new SentRecord(number, KEY_ID, update.spread(), downlink.channel().depart(nowNs), nowNs);
    downlink.scheduler().onSent(linkBytes, nowNs);
    report(new Report.Sent(transmission, record, linkBytes));
    long queuedNs = bottleneck.pass(linkBytes);
    if (queuedNs != Bottleneck.DROPPED) {
      for (Device device :
          scenario.broadcast()
              ? requireNonNull(audiences.get(topic))
              : List.of(devices.get(first))) {
        device.down.carry(
            nowNs,
            delayNs ->
                timeline.after(queuedNs + delayNs, () -> device.hear(topic, number, update)));
      }
    }
  }
}
