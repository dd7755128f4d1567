package io.freshcast.emulator.measure;

import static java.util.Objects.requireNonNull;

import io.freshcast.station.record.Event;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.stream.Stream;

/**
 * Turns one run's events into true AoS. A pair that was not announced as wanted is measured from
 * its first delivery on. Any thread may use it.
 */
public final class Meter implements Consumer<Event> {
  /** A topic's changes, and each version's place among them. Versions may skip. */
  private record Topic(History history, TreeMap<Long, Long> places) {}

  /** Versions further back than this are taken as not held, which keeps a long demo small. */
  private static final int MAX_VERSIONS = 1 << 16;

  private final Map<String, Topic> topics = new HashMap<>();
  private final Map<String, Map<String, PairMeter>> users = new LinkedHashMap<>();
  private final Map<PairMeter, Long> sinceNs = new HashMap<>();
  private final long slotNs;

  public Meter(long slotNs) {
    this.slotNs = slotNs;
  }

  @Override
  public synchronized void accept(Event event) {
    switch (event.kind()) {
      case WANT -> pair(event, 0);
      case UPDATE -> {
        Topic topic = topic(event);
        topic.places().put(Long.valueOf(event.value()), topic.history().changed(event.timeNs()));
        if (topic.places().size() > MAX_VERSIONS) {
          topic.places().pollFirstEntry();
        }
      }
      case DELIVER -> {
        Map.Entry<Long, Long> place = topic(event).places().floorEntry(Long.valueOf(event.value()));
        if (place != null) {
          pair(event, place.getValue()).receive(place.getValue(), event.timeNs());
        }
      }
      default -> {}
    }
  }

  public synchronized List<String> users() {
    return List.copyOf(users.keySet());
  }

  /** A user's AoS now, in seconds, averaged over its topics. */
  public synchronized double aos(String user, long nowNs) {
    return pairsOf(user).mapToDouble(pair -> pair.aosNs(nowNs) / 1e9).average().orElse(0);
  }

  /** The AoS of every pair now, in seconds. */
  public synchronized double[] allAos(long nowNs) {
    return sinceNs.keySet().stream().mapToDouble(pair -> pair.aosNs(nowNs) / 1e9).toArray();
  }

  /** A user's AoS in seconds, averaged over its topics and over time. */
  public synchronized double meanAos(String user, long nowNs) {
    return mean(pairsOf(user).toList(), nowNs);
  }

  /** AoS in seconds, averaged over all pairs and over time. */
  public synchronized double meanAos(long nowNs) {
    return mean(sinceNs.keySet(), nowNs);
  }

  private double mean(Collection<PairMeter> pairs, long nowNs) {
    double area = 0;
    double seconds = 0;
    for (PairMeter pair : pairs) {
      pair.advance(nowNs);
      area += pair.areaSeconds();
      seconds += (nowNs - requireNonNull(sinceNs.get(pair))) / 1e9;
    }
    return seconds > 0 ? area / seconds : 0;
  }

  private Stream<PairMeter> pairsOf(String user) {
    return users.getOrDefault(user, Map.of()).values().stream();
  }

  private Topic topic(Event event) {
    return topics.computeIfAbsent(
        event.topic(), unused -> new Topic(new History(), new TreeMap<>()));
  }

  private PairMeter pair(Event event, long held) {
    return users
        .computeIfAbsent(event.user(), unused -> new HashMap<>())
        .computeIfAbsent(
            event.topic(),
            unused -> {
              PairMeter pair = new PairMeter(topic(event).history(), held, slotNs, event.timeNs());
              sinceNs.put(pair, event.timeNs());
              return pair;
            });
  }
}
