package io.freshcast.station.mqtt.broker;

import static java.util.Objects.requireNonNullElse;

import io.freshcast.station.config.Config;
import io.freshcast.station.core.roster.FilterTree;
import io.freshcast.station.mqtt.Publish;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.Set;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * One request for retained messages, and what has come of it. MQTT marks no end of a replay, so
 * only a message that arrives proves anything.
 */
final class Replay {
  final List<String> filters;

  private final FilterTree<String> asked = new FilterTree<>();

  /** How many messages have come of each topic. */
  private final Map<String, Integer> copies = new LinkedHashMap<>();

  /** For each topic, the answers to this request, less the live messages that may pass for one. */
  private final Map<String, Integer> surplus = new HashMap<>();

  private final Labels labels;
  private final Set<String> lasting;
  private final long number;
  private final int id;
  private @Nullable List<Integer> codes;
  private int queuedMessages;

  /**
   * Sends the request. Of two subscriptions to one filter, the later counts.
   *
   * @param lasting the filters that the station stays subscribed to
   */
  Replay(
      Requests requests,
      List<Requests.Subscription> subscriptions,
      Labels labels,
      Set<String> lasting) {
    this.labels = labels;
    this.lasting = lasting;
    filters = subscriptions.stream().map(Requests.Subscription::filter).distinct().toList();
    filters.forEach(filter -> asked.add(filter, filter));
    id = requests.subscribe(subscriptions, labels.nextRequest());
    number = labels.lastRequest();
  }

  boolean isFirstOf(String topic) {
    return !copies.containsKey(topic) && !asked.match(topic).isEmpty();
  }

  void onMessage(Publish publish) {
    if (!asked.match(publish.topic()).isEmpty()
        && (copies.size() < 2 * Config.MAX_TOPICS || copies.containsKey(publish.topic()))) {
      copies.merge(publish.topic(), 1, Integer::sum);
      queuedMessages += publish.qos() > 0 ? 1 : 0;
      if (answersThis(publish)) {
        surplus.merge(publish.topic(), 1, Integer::sum);
      }
    }
  }

  /** Artemis gives a replay the labels of all subscriptions that match, the lasting one too. */
  private boolean answersThis(Publish replay) {
    OptionalLong request = labels.requestOf(replay);
    return request.isPresent()
        ? request.getAsLong() >= number
        : !labels.hasLastingLabel(replay) || !isPassing(replay.topic());
  }

  /**
   * Takes a retained message with the lasting label. If it is live, a subscription that lasts only
   * for this request brings a copy of it, which is labelled like a replay.
   */
  void onLive(String topic) {
    if (isPassing(topic)) {
      surplus.merge(topic, -1, Integer::sum);
    }
  }

  /** Whether a topic has a subscription of its own, which lasts only for this request. */
  boolean isPassing(String topic) {
    return !lasting.contains(topic) && filters.contains(topic);
  }

  /** Whether anything has come that is surely from the broker's memory. */
  boolean hasReplayed() {
    return surplus.values().stream().anyMatch(answers -> answers > 0);
  }

  void onAnswer(Answer answer) {
    int count = answer.codes().size();
    if (answer.id() == id && count >= filters.size()) {
      codes = answer.codes().subList(count - filters.size(), count);
    }
  }

  boolean wasAnswered() {
    return codes != null;
  }

  boolean wasRefused(String filter) {
    return answered(Answer.REFUSED).contains(filter);
  }

  /** The filters that were answered with this code. */
  List<String> answered(int code) {
    List<Integer> known = requireNonNullElse(codes, List.of());
    return IntStream.range(0, known.size())
        .filter(i -> known.get(i) == code)
        .mapToObj(filters::get)
        .toList();
  }

  /** The topics that have come, in their order. */
  Set<String> topics() {
    return copies.keySet();
  }

  /** Whether a topic has come once for each filter that matches it. */
  boolean hasEveryCopyOf(String topic) {
    return copies.getOrDefault(topic, 0) >= asked.match(topic).size();
  }

  /** Whether the broker may have had no room for some of it. It would not say so. */
  boolean isLarge() {
    return copies.values().stream().mapToInt(Integer::intValue).sum() >= Gap.USUAL_QUEUE;
  }

  /** Whether it has filled the queue, in which live QoS 1 messages need a place too. */
  boolean filledTheQueue() {
    return queuedMessages >= Gap.USUAL_QUEUE;
  }
}
