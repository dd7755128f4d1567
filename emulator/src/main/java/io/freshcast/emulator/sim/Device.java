package io.freshcast.emulator.sim;

import static java.util.Objects.requireNonNull;

import io.freshcast.emulator.link.Seeds;
import io.freshcast.emulator.link.Way;
import io.freshcast.emulator.scenario.Scenario;
import io.freshcast.protocol.Receipt;
import io.freshcast.protocol.v1.Frame;
import io.freshcast.protocol.v1.ack.EagerAcknowledger;
import io.freshcast.station.core.recovery.AckTiming;
import io.freshcast.station.core.state.Topic;
import io.freshcast.station.core.state.User;
import java.util.BitSet;
import java.util.HashMap;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.LongConsumer;

/** A simulated agent. It acknowledges by the real agent's rules, without the encryption. */
final class Device {
  /** A device takes a moment to answer, so an ACK never arrives in the instant of its packet. */
  private static final long MOST_TURNAROUND_NS = 200_000;

  /** What it has of one topic. */
  private static final class Copy {
    final LongConsumer deliveries;
    final BitSet fragments = new BitSet();
    long version;
    long partVersion;

    Copy(LongConsumer deliveries) {
      this.deliveries = deliveries;
    }
  }

  final Scenario.User user;

  /** The same user, as the station knows it. */
  final User atStation;

  final Way down;

  long delivered;
  long acks;

  private final Map<Topic, Copy> copies = new HashMap<>();
  private final Timeline timeline;
  private final Timeline.Alarm alarm;
  private final Way up;
  private final EagerAcknowledger acknowledger;
  private final Consumer<Frame.Ack> station;
  private final long turnaroundNs;

  Device(
      Scenario scenario,
      Scenario.User user,
      User atStation,
      Timeline timeline,
      long seed,
      Consumer<Frame.Ack> station) {
    this.user = user;
    this.atStation = atStation;
    this.timeline = timeline;
    this.station = station;
    long slotNs = scenario.ceiling().slotNs();
    down = user.link().down(seed, user.name());
    up = user.link().up(seed, user.name());
    turnaroundNs = Math.min(MOST_TURNAROUND_NS, slotNs / 4);
    acknowledger =
        new EagerAcknowledger(
            AckTiming.stepNs(slotNs),
            AckTiming.keepAliveNs(slotNs, scenario.users().size()),
            Seeds.stream(seed, "acks " + user.name()),
            0);
    alarm = timeline.new Alarm(this::speak);
    alarm.ringBy(0);
  }

  long roundTripNs() {
    return 2 * user.link().delayNs() + user.link().ackDelayNs() + turnaroundNs;
  }

  void want(Topic topic, LongConsumer deliveries) {
    copies.put(topic, new Copy(deliveries));
  }

  void hear(Topic topic, long number, Frame.Update update) {
    Copy copy = requireNonNull(copies.get(topic));
    if (update.version() > copy.version && completes(copy, update)) {
      copy.version = update.version();
      copy.deliveries.accept(update.version());
    }
    delivered++;
    acknowledger.heard(
        new Receipt(number, SlotModel.KEY_ID, copy.version >= update.version()),
        update.spread(),
        timeline.nowNs());
    speak();
  }

  private static boolean completes(Copy copy, Frame.Update update) {
    if (!(update instanceof Frame.Fragment fragment)) {
      return true;
    } else if (fragment.version() > copy.partVersion) {
      copy.partVersion = fragment.version();
      copy.fragments.clear();
    } else if (fragment.version() < copy.partVersion) {
      return false;
    }
    copy.fragments.set(fragment.index());
    return copy.fragments.cardinality() == Frame.Fragment.count(fragment.size(), fragment.stride());
  }

  private void speak() {
    if (timeline.nowNs() >= acknowledger.dueNs()) {
      Frame.Ack ack = acknowledger.next(/* ping= */ false, timeline.nowNs());
      acks++;
      up.carry(
          timeline.nowNs(),
          delayNs -> timeline.after(turnaroundNs + delayNs, () -> station.accept(ack)));
    }
    alarm.ringBy(acknowledger.dueNs());
  }
}
