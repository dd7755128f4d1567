package io.freshcast.station.mqtt.broker;

import io.freshcast.platform.MqttText;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.IntPredicate;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Brings a broker session's subscriptions into line with what the users want. */
final class Subscriptions {
  private static final int BATCH = 100;

  private Subscriptions() {}

  /**
   * Paho cannot send a filter with a control character in it, nor over MQTT 3 one with an emoji.
   * Such a level becomes {@code +}, and the inbox drops what that lets in besides.
   */
  static Set<String> sendable(Set<String> filters, boolean version5) {
    IntPredicate unsendable = c -> MqttText.forbids(c) || (!version5 && c >= 0xfdd0);
    return filters.stream()
        .map(
            filter ->
                Arrays.stream(filter.split("/", -1))
                    .map(level -> level.codePoints().anyMatch(unsendable) ? "+" : level)
                    .collect(Collectors.joining("/")))
        .collect(Collectors.toCollection(TreeSet::new));
  }

  /**
   * Returns the filters that the broker refused.
   *
   * @param held what the session is subscribed to already
   * @param renew whether to subscribe to those again, to get what was retained at QoS 0 meanwhile
   */
  static List<String> update(
      PahoClient session, Set<String> held, Set<String> wanted, boolean renew) throws Exception {
    List<String> refused = new ArrayList<>();
    for (List<String> batch : batches(wanted, filter -> renew && held.contains(filter))) {
      subscribe(session, batch, /* replayRetained= */ true, refused);
    }
    for (List<String> batch : batches(wanted, filter -> !held.contains(filter))) {
      // Mosquitto cuts a QoS 1 replay of retained messages short. At QoS 0 they all come.
      session.subscribe(batch, 0, /* replayRetained= */ true);
      subscribe(session, batch, /* replayRetained= */ false, refused);
    }
    for (List<String> batch : batches(held, filter -> !wanted.contains(filter))) {
      session.unsubscribe(batch);
    }
    return refused;
  }

  private static void subscribe(
      PahoClient session, List<String> batch, boolean replayRetained, List<String> refused)
      throws Exception {
    int[] answers = session.subscribe(batch, 1, replayRetained);
    for (int i = 0; i < Math.min(answers.length, batch.size()); i++) {
      if (answers[i] >= PahoClient.REFUSED) {
        refused.add(batch.get(i));
      }
    }
  }

  private static List<List<String>> batches(Set<String> filters, Predicate<String> which) {
    List<String> chosen = filters.stream().filter(which).toList();
    return IntStream.iterate(0, at -> at < chosen.size(), at -> at + BATCH)
        .mapToObj(at -> chosen.subList(at, Math.min(at + BATCH, chosen.size())))
        .toList();
  }
}
