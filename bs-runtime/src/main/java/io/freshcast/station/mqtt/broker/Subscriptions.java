package io.freshcast.station.mqtt.broker;

import io.freshcast.platform.MqttText;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntPredicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The subscriptions that the station makes. */
final class Subscriptions {
  private Subscriptions() {}

  /**
   * Paho cannot send a filter with a control character in it, nor over MQTT 3 one with an emoji.
   * Such a level becomes {@code +}, and the inbox drops what that lets in besides.
   */
  static String sendable(String filter, boolean version5) {
    IntPredicate unsendable = c -> MqttText.forbids(c) || (!version5 && c >= 0xfdd0);
    return Arrays.stream(filter.split("/", -1))
        .map(level -> level.codePoints().anyMatch(unsendable) ? "+" : level)
        .collect(Collectors.joining("/"));
  }

  /**
   * A replay at QoS 1 would be cut short by the broker's queue, so each filter is asked for at QoS
   * 0 and then raised. Both are in one packet, so that no live message can come between.
   */
  static List<Requests.Subscription> lasting(List<String> filters) {
    return Stream.concat(
            filters.stream()
                .map(filter -> new Requests.Subscription(filter, 0, /* replay= */ true)),
            filters.stream()
                .map(filter -> new Requests.Subscription(filter, 1, /* replay= */ false)))
        .toList();
  }

  static List<Requests.Subscription> replaying(List<String> filters, int qos) {
    return filters.stream()
        .map(filter -> new Requests.Subscription(filter, qos, /* replay= */ true))
        .toList();
  }

  /** Subscriptions that bring no replay, which only MQTT 5 has. */
  static List<Requests.Subscription> silent(List<String> filters) {
    return filters.stream()
        .map(filter -> new Requests.Subscription(filter, 1, /* replay= */ false))
        .toList();
  }

  /** Asks for a replay at QoS 0, and where it can, leaves the lasting subscriptions alone. */
  static List<Requests.Subscription> replayingSynonyms(List<String> filters) {
    List<String> synonyms = filters.stream().flatMap(Subscriptions::synonyms).distinct().toList();
    List<String> others =
        filters.stream()
            .filter(filter -> !filter.endsWith("#") || synonyms.contains(filter))
            .toList();
    List<String> passing = synonyms.stream().filter(synonym -> !others.contains(synonym)).toList();
    return Stream.concat(replaying(passing, 0).stream(), lasting(others).stream()).toList();
  }

  /** Other filters that match the same topics. Only a filter that ends in {@code #} has any. */
  private static Stream<String> synonyms(String filter) {
    if (filter.equals("#")) {
      return Stream.of("+/#");
    } else if (!filter.endsWith("/#")) {
      return Stream.of();
    }
    String parent = filter.substring(0, filter.length() - 2);
    return Stream.of(parent, parent + "/+/#").filter(synonym -> !synonym.isEmpty());
  }
}
