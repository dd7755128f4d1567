package io.freshcast.system.faults;

import static java.util.Objects.requireNonNullElse;
import static org.assertj.core.api.Assertions.assertThat;

import io.freshcast.protocol.Inventory;
import io.freshcast.station.core.state.Pair;
import io.freshcast.station.core.state.User;
import io.freshcast.station.core.timer.TimerHeap;
import io.freshcast.station.mqtt.Publish;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * The promise, and each case in which {@code docs/reliability.md} does not make it. Messages are
 * numbered as they are published, so an excuse covers a time by covering numbers.
 */
final class Checks {
  private final World world;

  /** The station has been killed, and has not caught up with the broker since. */
  private boolean recovering;

  private long diskFullUntilNs;

  /** What it has received at QoS 1 while it was recovering, on this connection. */
  private final Set<Message> backlog = new HashSet<>();

  /**
   * Messages of a backlog that was let go before its end, and the last number published by then.
   */
  private final Map<Message, Long> letGoEarly = new HashMap<>();

  /** For a node's name and a topic, the last number published while it did not want that. */
  private final Map<List<String>, Long> unwantedUpTo = new HashMap<>();

  /** The last unretained QoS 0 message that the station has received of each topic. */
  private final Map<String, Long> lastAtQosZero = new HashMap<>();

  /** The numbers that the station has received of each topic, in order, without old replays. */
  private final Map<String, List<Long>> received = new HashMap<>();

  private final TopicTroubles doubt = new TopicTroubles();
  private final TopicTroubles refusal = new TopicTroubles();

  /** The station got a message that had waited at the broker, for a time that it cannot know. */
  private final TopicTroubles undated = new TopicTroubles();

  private final Trouble lostSession = new Trouble();
  private final Trouble lostRetained = new Trouble();
  private final Trouble lostStore = new Trouble();
  private final Trouble kill = new Trouble();
  private final Trouble reboot = new Trouble();
  private final Trouble fullDisk = new Trouble();

  /** A deletion has the number 0. */
  private record Message(String topic, long number) {}

  /** A kind of fault. It can touch only messages that were published before it last ended. */
  private final class Trouble {
    private long upTo = -1;

    void begin() {
      upTo = Long.MAX_VALUE;
    }

    boolean lasts() {
      return upTo == Long.MAX_VALUE;
    }

    void end() {
      upTo = lasts() ? lastNumber() : upTo;
    }

    void strike() {
      upTo = lastNumber();
    }

    boolean covers(long number) {
      return number <= upTo;
    }
  }

  /** A kind of fault that strikes single topics. */
  private final class TopicTroubles {
    private final Map<String, Trouble> byTopic = new HashMap<>();

    Trouble of(String topic) {
      return byTopic.computeIfAbsent(topic, unused -> new Trouble());
    }
  }

  Checks(World world) {
    this.world = world;
  }

  void onRestart() {
    recovering = true;
    diskFullUntilNs = 0;
    kill.strike();
    fullDisk.end(); // each run has a disk of its own
  }

  /** A backlog that is cut off may end on a value older than an agent had before a kill. */
  void onDisconnect(boolean hadCaughtUp) {
    if (!hadCaughtUp) {
      letBacklogGo();
    }
    backlog.clear();
  }

  /** Status names one topic, and counts any others. */
  void onDoubt(String notice) {
    Published.TOPICS.stream()
        .filter(topic -> notice.contains("'" + topic + "'") || notice.contains(" more topic"))
        .forEach(topic -> doubt.of(topic).strike());
  }

  void onRefused(String topic) {
    refusal.of(topic).strike();
    backlog.stream()
        .filter(message -> message.topic().equals(topic))
        .forEach(message -> letGoEarly.put(message, lastNumber())); // nothing can replace it
  }

  /** {@code isCurrent} says whether the station knew of nothing that the broker kept back. */
  void onReceived(Publish publish, boolean isCurrent) {
    boolean mayBeReplay =
        publish.retain() && (!world.version5 || publish.subscriptionIds().get(0) % (1 << 16) != 0);
    if (!isCurrent || mayBeReplay) {
      undated.of(publish.topic()).strike();
    }
    if (recovering && publish.qos() > 0) {
      backlog.add(new Message(publish.topic(), Published.numberOf(publish.payload())));
    }
    long number = Published.numberOf(publish.payload());
    List<Long> numbers = received.computeIfAbsent(publish.topic(), unused -> new ArrayList<>());
    if (!mayBeReplay || numbers.stream().allMatch(earlier -> earlier < number)) {
      numbers.add(number);
    }
    boolean wasFollowed = number < lastAtQosZero.getOrDefault(publish.topic(), 0L);
    if (publish.qos() == 0 && !publish.retain()) {
      lastAtQosZero.put(publish.topic(), number);
    } else if (recovering && publish.duplicate() && !publish.retain() && wasFollowed) {
      letGoEarly.put(
          new Message(publish.topic(), number), lastNumber()); // nothing brings the later back
    }
    if (fullDisk.lasts()) {
      letBacklogGo();
    }
  }

  void onCaughtUp() {
    recovering = false;
    backlog.clear();
    lostSession.end();
    lostStore.end();
  }

  /** A backlog waits for the disk, and is then let go. */
  void onDiskFull(long untilNs) {
    fullDisk.begin();
    letBacklogGo();
    diskFullUntilNs = Math.max(diskFullUntilNs, untilNs);
    world.timeline.at(
        untilNs,
        () -> {
          if (untilNs == diskFullUntilNs) {
            fullDisk.end();
          }
        });
  }

  void onSessionLost(boolean withRetained) {
    lostSession.begin();
    if (withRetained) {
      lostRetained.strike();
    }
  }

  void onReboot() {
    reboot.strike();
  }

  /** The node is about to choose other filters. */
  void beforeReload(Node node) {
    Published.TOPICS.stream()
        .filter(topic -> !node.wants(topic))
        .forEach(topic -> unwantedUpTo.put(List.of(node.name, topic), lastNumber()));
  }

  /**
   * Whether a device's value is the station's, or a later one that a kill took from the station.
   */
  boolean isAsNew(String topic, long shown, long atStation) {
    Published.Last last = world.published.of(topic);
    boolean mayBeLater =
        shown > atStation
            || (shown == 0 && (last.lastDeletion > atStation || world.published.expires(topic)))
            || (shown == 0
                && lostRetained.covers(atStation)) // a restored store takes that for a deletion
            || last.habit == Published.Habit.MIXED;
    return shown == atStation
        || (kill.covers(shown == 0 ? atStation : shown)
            && atStation != Long.MAX_VALUE
            && mayBeLater);
  }

  /** Whether a device has the last value, which the station lost before it evicted a deletion. */
  boolean keepsLostValue(Node node, String topic) {
    Published.Last last = world.published.of(topic);
    return node.wants(topic)
        && last.lost
        && last.lastDeletion > 0
        && Arrays.equals(node.shown(topic), last.payload);
  }

  void onStoreLost() {
    if (world.broker == null) {
      lostStore.strike();
    } else {
      lostStore.begin();
    }
  }

  /**
   * @param before the number of the later value that the device had
   * @param wasSwept whether it has since dropped that value, as the station knew no such topic
   */
  void onRolledBack(Node node, String topic, long before, boolean wasSwept) {
    Published.Last last = world.published.of(topic);
    long shown = Published.numberOf(node.shown(topic));
    boolean isUnordered =
        last.habit == Published.Habit.MIXED
            && world.published.wasRetained(shown)
            && (doubt.of(topic).covers(before)
                || isForgotten(before)
                || world.published.wasLostInAKill(before)
                || (!world.version5 && (last.qos == 0 || !isRemembered(topic, shown))));
    // A restored store has forgotten the messages that it had taken.
    boolean isTakenAgain =
        !world.published.wasRetained(shown)
            && lostStore.covers(before)
            && (world.version5 || world.broker == null);
    boolean excused =
        before <= letGoEarly.getOrDefault(new Message(topic, shown), -1L)
            || isUnordered
            || isTakenAgain
            || (wasSwept && lostStore.covers(before))
            || wasUnwanted(node, topic, before);
    assertThat(excused).as("%s was rolled back on %s", node.name, topic).isTrue();
  }

  /**
   * A value that the broker has retained all along is never taken from a device that wants it.
   *
   * @param isInherited whether the value is from before the agent's last start
   */
  void onRemoved(Node node, String topic, long number, boolean isInherited) {
    Published.Last last = world.published.of(topic);

    boolean storeMayLackIt = lostStore.covers(number) || world.published.wasLostInAKill(number);
    boolean storeMayHoldDeletion =
        last.lastDeletion > 0 && (lostStore.covers(number) || (isInherited && storeMayLackIt));
    boolean excused =
        last.lastDeletion > number
            || (last.habit != Published.Habit.RETAINED && storeMayLackIt)
            || (last.habit == Published.Habit.MIXED
                && (doubt.of(topic).covers(number) || followsUnseenDeletion(last, number)))
            || storeMayHoldDeletion
            || number <= letGoEarly.getOrDefault(new Message(topic, 0), -1L)
            || (lostRetained.covers(number) && world.published.wasRetained(number))
            || refusal.of(topic).covers(number)
            || mayHaveEnded(topic, number)
            || wasUnwanted(node, topic, number);
    assertThat(excused).as("%s was blanked on %s", node.name, topic).isTrue();
  }

  /** What is wrong now. Once faults have stopped, it must all go. */
  List<String> faults() {
    List<String> faults = new ArrayList<>();
    if (!world.gate.hasCaughtUp() || world.gate.inventory != Inventory.COMPLETE) {
      faults.add("the station never caught up with its broker");
    }
    for (Node node : world.nodes) {
      User user = world.gate.core.session(node.name).user();
      if (user.isInSync() && node.claims == 0) {
        faults.add(
            node.name
                + " was never told that it is current; the station is "
                + (world.gate.core.isCurrent() ? "" : "not ")
                + "current");
      }
      for (String topic : Published.TOPICS) {
        Pair pair =
            user.pairs().stream()
                .filter(one -> one.topic().name().equals(topic))
                .findAny()
                .orElse(null);
        String fault = faultOf(node, topic, pair);
        if (fault != null) {
          faults.add(
              "%s on %s (%s): %s"
                  .formatted(node.name, topic, world.published.of(topic).habit, fault));
        }
      }
    }
    return faults;
  }

  private String faultOf(Node node, String topic, Pair pair) {
    Published.Last last = world.published.of(topic);
    byte[] shown = node.shown(topic);
    boolean inSync = pair == null || pair.staleSinceNs() == TimerHeap.NEVER;
    boolean refused = world.gate.inbox.refusals().containsKey(topic);
    if (pair == null && shown != null && !keepsLostValue(node, topic)) {
      return "it keeps what the station does not have for it";
    } else if (pair != null && inSync == refused) {
      return refused ? "in sync after a refusal" : "never caught up";
    } else if (pair != null
        && Published.numberOf(shown) < Published.numberOf(pair.feed().transfer().value().payload())
        && !mayBeLaterDeletion(last, shown, refused)
        && !(shown == null
            && world.published.expires(topic)
            && kill.covers(Published.numberOf(pair.feed().transfer().value().payload())))
        && !(lostStore.covers(Published.numberOf(shown)) && last.habit == Published.Habit.MIXED)) {
      return "in sync, but never caught up with the station";
    } else if (shown == null && mayHaveEnded(topic, last.number)) {
      return null;
    } else if (!node.wants(topic) || last.payload == null || refused) {
      return null;
    } else if (Arrays.equals(requireNonNullElse(shown, new byte[0]), last.payload)) {
      return null;
    }
    return isExcused(topic, last)
        ? null
        : "never caught up: it shows %d, and not %d"
            .formatted(Published.numberOf(shown), last.number);
  }

  /** An agent may hold a deletion that the station lost in a kill. */
  private boolean mayBeLaterDeletion(Published.Last last, byte[] shown, boolean refused) {
    return Published.numberOf(shown) == 0
        && (last.lastDeletion > 0 || lostRetained.covers(last.number))
        && (last.lost || refused);
  }

  /** Whether the station cannot have the last message, or has said that it may not. */
  private boolean isExcused(String topic, Published.Last last) {
    // With no room for its name, a refusal is not stored.
    boolean mayBeForgotten =
        last.habit != Published.Habit.RETAINED && refusal.of(topic).covers(last.number);
    if (world.broker == null || mayBeForgotten) {
      return last.lost || mayBeForgotten;
    }
    boolean deleted = last.payload.length == 0;
    boolean isRetained = !deleted && Arrays.equals(world.broker.retained(topic), last.payload);
    if (last.habit == Published.Habit.MIXED) {
      return last.lost
          || doubt.of(topic).covers(last.number)
          || isForgotten(last.number)
          || followsUnseenDeletion(last, last.number)
          || (!world.version5 && undated.of(topic).covers(last.number));
    } else if (deleted) {
      // Only a session that has lasted shows a deletion, and in MQTT 3 only of a known topic.
      return last.lost
          && (lostSession.covers(last.number)
              || lostStore.covers(last.number)
              || fullDisk.covers(last.number)
              || (!world.version5 && !last.wasKnownRetained));
    }
    boolean wasDroppedUnseen = last.crowdedOut && !fullDisk.covers(last.number);
    return isRetained
        ? !world.version5 && (doubt.of(topic).covers(last.number) || wasDroppedUnseen)
        : last.lost;
  }

  private void letBacklogGo() {
    backlog.forEach(message -> letGoEarly.put(message, lastNumber()));
  }

  private boolean wasUnwanted(Node node, String topic, long number) {
    return !node.wants(topic)
        || number <= unwantedUpTo.getOrDefault(List.of(node.name, topic), -1L);
  }

  private long lastNumber() {
    return Published.TOPICS.stream()
        .mapToLong(topic -> world.published.of(topic).number)
        .max()
        .orElseThrow();
  }

  /** Whether a value is among the last five that the station has had, which it knows again. */
  private boolean isRemembered(String topic, long number) {
    List<Long> numbers = received.get(topic);
    int end = numbers.indexOf(Collections.max(numbers)) + 1;
    return numbers.subList(Math.max(0, end - 5), end).contains(number)
        && !world.published.wasLostInAKill(number);
  }

  /** MQTT 3 does not show that a value was unretained, so the deletion seems to be the later. */
  private boolean followsUnseenDeletion(Published.Last last, long number) {
    return !world.version5 && last.unseenDeletion != null && !world.published.wasRetained(number);
  }

  private boolean isForgotten(long number) {
    return lostSession.covers(number) || lostStore.covers(number);
  }

  /** A value whose age is not known counts as expired. */
  private boolean mayHaveEnded(String topic, long number) {
    return world.published.expires(topic)
        && (world.published.isNearItsEnd(topic, number)
            || undated.of(topic).covers(number)
            || reboot.covers(number));
  }
}
