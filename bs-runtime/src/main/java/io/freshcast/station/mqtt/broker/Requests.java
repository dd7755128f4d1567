package io.freshcast.station.mqtt.broker;

import java.util.List;

/**
 * What a {@link BrokerSession} sends. No call waits for an answer, and the packets leave in order.
 * A broken connection throws {@link java.io.UncheckedIOException}.
 */
public interface Requests {
  /** MQTT 3 cannot do without the replay of retained messages. */
  record Subscription(String filter, int qos, boolean replay) {}

  /** Stands for no subscription identifier. */
  int UNLABELLED = 0;

  /**
   * Returns the packet's id.
   *
   * @param label the subscription identifier. Live messages keep their retain flag only if there is
   *     one, since nothing else would then tell them from replays
   */
  int subscribe(List<Subscription> subscriptions, int label);

  /** Returns the packet's id. */
  int unsubscribe(List<String> filters);

  void acknowledge(int id);
}
