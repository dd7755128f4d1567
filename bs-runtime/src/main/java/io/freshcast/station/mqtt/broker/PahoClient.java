package io.freshcast.station.mqtt.broker;

import io.freshcast.platform.PahoSocket;
import io.freshcast.station.config.MqttConfig;
import io.freshcast.station.mqtt.Publish;
import java.util.List;

/** One connection to a broker. Paho has a separate, unrelated client for each version of MQTT. */
interface PahoClient {
  int TIMEOUT_MS = 10_000;
  long GOODBYE_MS = 200;

  /** A subscription's answer from which on it means a refusal. */
  int REFUSED = 0x80;

  /** Takes what arrives, on Paho's thread. */
  interface Handler {
    void arrived(Publish publish);

    void lost(Throwable cause);
  }

  /** Connects, and returns whether the broker still had this client's session. */
  boolean connect(MqttConfig.Broker settings, PahoSocket socket) throws Exception;

  /** Returns the broker's answer to each filter. Only MQTT 5 can do without the replay. */
  int[] subscribe(List<String> filters, int qos, boolean replayRetained) throws Exception;

  void unsubscribe(List<String> filters) throws Exception;

  void acknowledge(int id, int qos) throws Exception;

  void disconnect() throws Exception;
}
