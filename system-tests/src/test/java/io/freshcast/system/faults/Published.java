package io.freshcast.system.faults;

import io.freshcast.station.core.inbox.PublishHistory;
import io.freshcast.station.core.roster.TopicRule;
import io.freshcast.station.core.roster.TopicRules;
import io.freshcast.station.core.roster.TopicSettings;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.random.RandomGenerator;
import java.util.stream.Stream;

/**
 * The publishers, and the truth: the last message of each topic, and whether the station can still
 * come by it. A payload is its number over and over, so a mixture of two shows.
 */
final class Published {
  static final List<String> TOPICS = List.of("a", "a/b", "a/c", "a/d", "e", "f/g", "big");
  static final int MAX_PAYLOAD = 5000;

  /** A message may wait its turn in the broker's window, unnoticed for up to a second. */
  private static final long TRANSIT_MS = 1200;

  /** The longest that the {@link Radio} delays a datagram, and a little for a reloaded lifetime. */
  private static final long EARLY_END_MS = 5100;

  /** How a topic is published. */
  enum Habit {
    RETAINED,
    PLAIN,
    MIXED
  }

  /** One topic's last message. */
  static final class Last {
    final Habit habit;
    final int qos;

    /** Empty for a deletion. */
    byte[] payload;

    long number;
    long lastDeletion;
    int lastQos;

    /** The payload of the last deletion, until the station has received that. */
    byte[] unseenDeletion;

    boolean received;
    boolean stored;

    /** Nothing will bring it to the station again, unless the broker retains it. */
    boolean lost;

    /** The broker dropped it, as replays had filled its queue while the station was connected. */
    boolean crowdedOut;

    /** Whether the store knows the topic to be retained, and whether it did before this message. */
    boolean knownRetained;

    boolean wasKnownRetained;

    Last(Habit habit, int qos) {
      this.habit = habit;
      this.qos = qos;
    }
  }

  private final Map<String, Last> topics = new TreeMap<>();

  /** In most worlds some topics expire. */
  final TopicRules rules;

  private final Map<Long, Long> publishedNs = new HashMap<>();
  private final Set<Long> repeated = new HashSet<>();
  private final Set<Long> stored = new HashSet<>();
  private final Set<Long> unstored = new HashSet<>();
  private final Set<Long> lostInAKill = new HashSet<>();
  private final Set<Long> retained = new HashSet<>();
  private final Map<Long, Long> firstPublishedNs = new HashMap<>();
  private final World world;
  private long number;

  Published(World world) {
    this.world = world;
    rules =
        new TopicRules(
            Stream.of("a/d", "f/g", "big")
                .filter(unused -> world.random.nextInt(4) == 0)
                .map(
                    topic ->
                        new TopicRule(
                            topic,
                            null,
                            Duration.ofMillis(
                                world.random.nextLong(200, 20_000)
                                    * (world.random.nextInt(3) == 0 ? 1000 : 1)),
                            null))
                .toList());
    for (String topic : TOPICS) {
      Habit habit = world.broker == null ? Habit.PLAIN : world.pick(List.of(Habit.values()));
      topics.put(topic, new Last(habit, world.random.nextInt(2)));
    }
    if (world.broker != null) {
      world.broker.onDropped(this::onDropped);
    }
  }

  static long numberOf(byte[] payload) {
    return payload == null || payload.length == 0 ? 0 : ByteBuffer.wrap(payload).getLong();
  }

  boolean expires(String topic) {
    return rules.of(topic).lifetimeMs() != TopicSettings.FOR_EVER;
  }

  /**
   * Whether a value is past its end. A live message's age counts from when the station gets it, so
   * its time on the way from the broker is allowed for.
   */
  boolean hasExpired(String topic, long valueNumber) {
    return expires(topic)
        && valueNumber > 0
        && (world.timeline.nowNs() - publishedNs.get(valueNumber)) / World.MS
            > rules.of(topic).lifetimeMs() + (world.broker == null ? 2 : TRANSIT_MS);
  }

  /** An agent ends a value early by as long as it took to learn the station's clock. */
  boolean isNearItsEnd(String topic, long valueNumber) {
    long ageMs =
        (world.timeline.nowNs() - firstPublishedNs.getOrDefault(valueNumber, 0L)) / World.MS;
    return ageMs > rules.of(topic).lifetimeMs() - EARLY_END_MS;
  }

  /** Whether the station had taken a value, and was killed before it had stored that. */
  boolean wasLostInAKill(long valueNumber) {
    return lostInAKill.contains(valueNumber);
  }

  boolean wasRetained(long valueNumber) {
    return retained.contains(valueNumber);
  }

  /** Whether no replay can bring one of a topic's values back after another. */
  boolean neverReturns(String topic) {
    return of(topic).habit != Habit.MIXED;
  }

  /** Whether a value may have been published anew after its end, which makes it another value. */
  boolean mayBeTwo(String topic, long valueNumber) {
    return repeated.contains(valueNumber)
        && (world.broker != null
            || rules.of(topic).lifetimeMs() < 20_000
            || topic.equals("big")
            || world.gate.hasRefused());
  }

  Last of(String topic) {
    return topics.get(topic);
  }

  /** MQTT keeps no order between the QoS levels. Only in version 5 does none overtake another. */
  void publish(String topic) {
    RandomGenerator random = world.random;
    Last last = of(topic);
    boolean retain =
        last.habit == Habit.RETAINED || (last.habit == Habit.MIXED && random.nextBoolean());
    boolean deletes = (retain || world.broker == null) && random.nextInt(8) == 0;
    int words =
        topic.equals("big") && random.nextInt(4) > 0
            ? random.nextInt(100, 800)
            : random.nextInt(1, 20);
    ByteBuffer payload = ByteBuffer.allocate(deletes ? 0 : Long.BYTES * words);
    boolean repeats =
        !deletes
            && numberOf(last.payload) > 0
            && last.habit != Habit.MIXED
            && world.gate.quirks.oneIn(5);
    if (repeats) {
      payload = ByteBuffer.allocate(last.payload.length);
      repeated.add(last.number);
    } else {
      last.number = ++number;
    }
    while (payload.hasRemaining()) {
      payload.putLong(last.number);
    }
    last.payload = payload.array();
    publishedNs.put(last.number, world.timeline.nowNs());
    firstPublishedNs.putIfAbsent(last.number, world.timeline.nowNs());
    if (retain) {
      retained.add(last.number);
    }
    last.lastDeletion = deletes ? number : last.lastDeletion;
    last.unseenDeletion = deletes ? last.payload : last.unseenDeletion;
    last.lastQos = world.version5 && random.nextInt(4) == 0 ? 1 - last.qos : last.qos;
    last.received = false;
    last.crowdedOut = false;
    last.stored = false;
    last.wasKnownRetained = last.knownRetained;
    last.knownRetained &= !deletes;
    last.lost = !world.gate.wants(topic);
    if (world.broker != null) {
      world.broker.publish(topic, last.payload, last.lastQos, retain);
    } else {
      last.lastQos = 0; // nobody sends it again
      onReceived(topic, last.payload);
      world.gate.offer(topic, deletes ? null : last.payload);
    }
  }

  @SuppressWarnings("ReferenceEquality") // two deletions are told apart by their arrays
  void onReceived(String topic, byte[] payload) {
    of(topic).received |= payload == of(topic).payload;
    if (payload == of(topic).unseenDeletion) {
      of(topic).unseenDeletion = null;
    }
    if (!stored.contains(numberOf(payload))) {
      unstored.add(numberOf(payload));
    }
    if (payload.length == 0 && payload != of(topic).payload) {
      of(topic).wasKnownRetained = false; // an earlier deletion has come only now
    }
  }

  void onStored() {
    stored.addAll(unstored);
    unstored.clear();
    topics.forEach(
        (topic, last) -> {
          PublishHistory history = world.gate.inbox.history(topic);
          last.stored |= last.received;
          last.knownRetained = history != null && history.retained() != PublishHistory.NOTHING;
        });
  }

  /** QoS 0 is lost on its way, and in a kill also before it is stored. */
  void onCut(boolean killed) {
    if (killed) {
      lostInAKill.addAll(unstored);
    }
    topics
        .values()
        .forEach(last -> last.lost |= last.lastQos == 0 && !(killed ? last.stored : last.received));
  }

  void onStoreLost() {
    topics.values().forEach(last -> last.lost = true);
  }

  void onReload() {
    topics.forEach((topic, last) -> last.lost |= !world.gate.wants(topic));
  }

  @SuppressWarnings("ReferenceEquality")
  private void onDropped(String topic, byte[] payload) {
    Last last = of(topic);
    if (payload == last.payload && !last.stored) {
      last.lost = true;
      last.crowdedOut = world.broker.isQueuingAReplay();
    }
  }
}
