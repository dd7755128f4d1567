package io.freshcast.station.mqtt.broker;

import static java.util.Objects.requireNonNullElse;

import io.freshcast.station.config.Config;
import io.freshcast.station.core.roster.FilterTree;
import io.freshcast.station.mqtt.Publish;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** One request for retained messages: a subscription, and all that comes until it is drained. */
final class Replay {
  final List<String> filters;
  final boolean isCheck;

  private final FilterTree<String> asked = new FilterTree<>();
  private final Map<String, Integer> copies = new HashMap<>();
  private final int id;
  private @Nullable List<Integer> codes;
  private int messages;
  private int queuedMessages;

  /** Of two subscriptions to one filter, the later counts. */
  Replay(Requests requests, List<Requests.Subscription> subscriptions, boolean isCheck) {
    this.isCheck = isCheck;
    filters = subscriptions.stream().map(Requests.Subscription::filter).distinct().toList();
    filters.forEach(filter -> asked.add(filter, filter));
    id = requests.subscribe(subscriptions);
  }

  /**
   * Whether a retained message is one that was asked for. In MQTT 5 a live one looks the same, but
   * each filter brings one copy at most.
   */
  boolean explains(Publish publish) {
    return (isCheck || publish.qos() == 0)
        && !publish.deletes()
        && copies.size() < 2 * Config.MAX_TOPICS
        && copies.merge(publish.topic(), 1, Integer::sum) <= asked.match(publish.topic()).size();
  }

  void onMessage(Publish publish) {
    messages++;
    queuedMessages += publish.qos() > 0 ? 1 : 0;
  }

  void onAnswer(Answer answer) {
    if (answer.id() == id && answer.codes().size() >= filters.size()) {
      int count = answer.codes().size();
      codes = answer.codes().subList(count - filters.size(), count);
    }
  }

  boolean wasAnswered() {
    return codes != null;
  }

  /** The filters that were answered with this code. */
  List<String> answered(int code) {
    List<Integer> known = requireNonNullElse(codes, List.of());
    return IntStream.range(0, known.size())
        .filter(i -> known.get(i) == code)
        .mapToObj(filters::get)
        .toList();
  }

  boolean isEmpty() {
    return messages == 0;
  }

  /** Whether the broker may have had no room for some of it. It would not say so. */
  boolean isLarge() {
    return messages >= Reconciler.USUAL_QUEUE;
  }

  /** Whether it has filled the queue, in which live QoS 1 messages need a place too. */
  boolean filledTheQueue() {
    return queuedMessages >= Reconciler.USUAL_QUEUE;
  }
}
