package io.freshcast.system.faults;

import io.freshcast.station.core.roster.FilterTree;
import io.freshcast.station.mqtt.Publish;
import io.freshcast.station.mqtt.broker.Answer;
import io.freshcast.station.mqtt.broker.BrokerSession;
import io.freshcast.station.mqtt.broker.Requests;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.stream.Stream;

/**
 * Mosquitto 2.0 as one subscriber sees it. {@code ModelBrokerIT} holds it against the real one.
 *
 * <p>QoS 1 messages wait in a queue of limited length while the subscriber is away or its window is
 * full, and what was not acknowledged is sent again. QoS 0 messages go at once or never.
 */
public final class ModelBroker {
  private record Message(String topic, byte[] payload, int qos, boolean retain, int label) {}

  /** As in Mosquitto 2.0.11, a filter's first subscription decides whether flags are kept. */
  private record Grant(int qos, int label, boolean keepsFlag) {}

  private final Map<String, Message> retained = new TreeMap<>();
  private final Map<String, Grant> subscriptions = new TreeMap<>();
  private final Map<Integer, Message> inFlight = new LinkedHashMap<>();
  private final ArrayDeque<Message> queue = new ArrayDeque<>();
  private final boolean version5;
  private final int window;
  private final int maxQueued;
  private final boolean generous;
  private Consumer<Object> subscriber;
  private BiConsumer<String, byte[]> onDropped = (topic, payload) -> {};
  private boolean hasSession;
  private Predicate<String> refuses = filter -> false;
  private int lastId;
  private int socketRoom = Integer.MAX_VALUE;
  private int socketGrowth;
  private Consumer<Runnable> replayer = Runnable::run;
  private Consumer<Runnable> wildcardReplayer = Runnable::run;
  private boolean labelsReplays = true;
  private boolean flagsItsQueue;
  private Consumer<Runnable> answerer = Runnable::run;
  private int connections;

  /**
   * In MQTT 5 the station asks for a window that never fills.
   *
   * @param generous whether each acknowledgement lets a whole window go, as in Mosquitto 2.0.11
   */
  public ModelBroker(boolean version5, int maxInFlight, int maxQueued, boolean generous) {
    this.generous = generous;
    this.version5 = version5;
    this.maxQueued = maxQueued;
    window = version5 ? 65_535 : maxInFlight;
    retainOwnTopic();
  }

  /** Is told of each published message that the subscriber wants and will never be sent. */
  void onDropped(BiConsumer<String, byte[]> listener) {
    onDropped = listener;
  }

  /** Makes a replay at QoS 0 lose its tail and its answer, by {@code growth} fewer each time. */
  void limitSocket(int packets, int growth) {
    socketRoom = packets;
    socketGrowth = growth;
  }

  /**
   * Has each replay sent when {@code later} runs it, behind later answers and live messages. It
   * holds what was retained at the subscription, less what has been unsubscribed from since.
   */
  void replayLate(Consumer<Runnable> later) {
    replayer = later;
    wildcardReplayer = later;
  }

  /** The same, but only for requests with a wildcard. */
  void replayWildcardsLate(Consumer<Runnable> later) {
    wildcardReplayer = later;
  }

  /** From now on only live messages have a subscription identifier, as with RabbitMQ 4.2. */
  void omitLabelsOfReplays() {
    labelsReplays = false;
  }

  /** Has each SUBACK sent when {@code later} runs it. With aedes it can follow a later UNSUBACK. */
  void answerLate(Consumer<Runnable> later) {
    answerer = later;
  }

  /** From now on what is queued for an absent subscriber keeps its retain flag, as with aedes. */
  void flagTheQueue() {
    flagsItsQueue = true;
  }

  /** Only in MQTT 3 does the window fill, and there the retain flag marks a replay. */
  boolean isQueuingAReplay() {
    return subscriber != null
        && !version5
        && Stream.concat(inFlight.values().stream(), queue.stream()).anyMatch(Message::retain);
  }

  byte[] retained(String topic) {
    return retained.containsKey(topic) ? retained.get(topic).payload() : null;
  }

  public void publish(String topic, byte[] payload, int qos, boolean retain) {
    if (retain) {
      retained.compute(
          topic,
          (unused, old) -> payload.length == 0 ? null : new Message(topic, payload, qos, true, 0));
    }
    List<Grant> grants =
        subscriptions.keySet().stream()
            .filter(filter -> matches(filter, topic))
            .limit(version5 ? Long.MAX_VALUE : 1)
            .map(subscriptions::get)
            .toList();
    boolean sent = false;
    for (Grant grant : grants) {
      sent |=
          offer(
              new Message(
                  topic,
                  payload,
                  Math.min(qos, grant.qos()),
                  retain && (grant.keepsFlag() || (flagsItsQueue && subscriber == null)),
                  grant.label()));
    }
    if (!sent) {
      onDropped.accept(topic, payload);
    }
  }

  /** Returns whether there was a session. Follow it with {@link #resume}. */
  public boolean connect() {
    boolean resumed = hasSession;
    hasSession = true;
    return resumed;
  }

  /** {@code packets} is handed each {@link Publish} and {@link Answer}. */
  public void resume(Consumer<Object> packets) {
    subscriber = packets;
    inFlight.forEach((id, message) -> send(message, id, /* duplicate= */ true));
    fillWindow(window);
  }

  public void disconnect() {
    subscriber = null;
    connections++;
  }

  void loseSession() {
    Stream.concat(inFlight.values().stream(), queue.stream())
        .filter(message -> !message.topic().equals(BrokerSession.PROBE))
        .forEach(message -> onDropped.accept(message.topic(), message.payload()));
    subscriptions.clear();
    inFlight.clear();
    queue.clear();
    hasSession = false;
  }

  void loseRetained() {
    retained.clear();
    retainOwnTopic();
  }

  private void retainOwnTopic() {
    retained.put(
        BrokerSession.PROBE, new Message(BrokerSession.PROBE, new byte[Long.BYTES], 1, true, 0));
  }

  public void subscribe(int id, List<Requests.Subscription> asked, int label) {
    List<Map.Entry<String, Message>> replay = new ArrayList<>();
    for (Requests.Subscription one : asked) {
      if (refuses.test(one.filter())) {
        continue;
      }
      subscriptions.compute(
          one.filter(),
          (unused, old) ->
              new Grant(
                  one.qos(), label, old == null ? label != Requests.UNLABELLED : old.keepsFlag()));
      retained.values().stream()
          .filter(message -> (one.replay() || !version5) && matches(one.filter(), message.topic()))
          .map(
              kept ->
                  new Message(
                      kept.topic(),
                      kept.payload(),
                      Math.min(kept.qos(), one.qos()),
                      true,
                      labelsReplays ? label : Requests.UNLABELLED))
          .forEach(message -> replay.add(Map.entry(one.filter(), message)));
    }
    int connection = connections;
    boolean overflows = asked.get(0).qos() == 0 && replay.size() > socketRoom;
    if (overflows) {
      replay.subList(socketRoom, replay.size()).clear();
      socketRoom += socketGrowth;
    } else {
      Answer answer =
          new Answer(
              id,
              asked.stream()
                  .map(one -> refuses.test(one.filter()) ? Answer.REFUSED : one.qos())
                  .toList());
      answerer.accept(
          () -> {
            if (connection == connections) {
              subscriber.accept(answer);
            }
          });
    }
    boolean hasWildcard = asked.stream().anyMatch(one -> one.filter().matches(".*[#+].*"));
    (hasWildcard ? wildcardReplayer : replayer)
        .accept(
            () ->
                replay.stream()
                    .filter(
                        due -> connection == connections && subscriptions.containsKey(due.getKey()))
                    .forEach(due -> offer(due.getValue())));
  }

  /** Refuses these filters from now on, as an access list does. */
  public void refuse(Predicate<String> filters) {
    refuses = filters;
  }

  public void unsubscribe(int id, List<String> filters) {
    filters.forEach(subscriptions::remove);
    subscriber.accept(new Answer(id, List.of()));
  }

  public void acknowledge(int id) {
    inFlight.remove(id);
    fillWindow(generous ? inFlight.size() + window : window);
  }

  private boolean offer(Message message) {
    if (message.qos() == 0) {
      return subscriber != null && send(message, 0, /* duplicate= */ false);
    }
    int room = maxQueued + (subscriber == null ? 0 : window) - inFlight.size() - queue.size();
    if (room > 0) {
      queue.add(message);
      fillWindow(window);
    }
    return room > 0;
  }

  private void fillWindow(int most) {
    while (subscriber != null && inFlight.size() < most && !queue.isEmpty()) {
      lastId = lastId % 65_535 + 1;
      inFlight.put(lastId, queue.element());
      send(queue.remove(), lastId, /* duplicate= */ false);
    }
  }

  private boolean send(Message message, int id, boolean duplicate) {
    subscriber.accept(
        new Publish(
            message.topic(),
            message.payload(),
            message.qos(),
            id,
            message.retain(),
            duplicate,
            0,
            null,
            message.label() == Requests.UNLABELLED ? List.of() : List.of(message.label())));
    return true;
  }

  private static boolean matches(String filter, String topic) {
    FilterTree<String> tree = new FilterTree<>();
    tree.add(filter, filter);
    return !tree.match(topic).isEmpty();
  }
}
