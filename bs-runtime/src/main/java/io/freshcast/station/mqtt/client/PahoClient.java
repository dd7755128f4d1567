package io.freshcast.station.mqtt.client;

import io.freshcast.platform.PahoSocket;
import io.freshcast.station.config.MqttConfig;
import io.freshcast.station.mqtt.broker.Connack;
import io.freshcast.station.mqtt.broker.Requests;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;

/** One connection to a broker. Paho has a separate, unrelated client for each version of MQTT. */
interface PahoClient extends Requests {
  int TIMEOUT_MS = 10_000;
  long GOODBYE_MS = 200;

  /** Connects. A will says offline. */
  Connack connect(MqttConfig.Broker settings, @Nullable String willTopic, PahoSocket socket)
      throws Exception;

  /** Publishes a retained message at QoS 0, or returns false if Paho has no room for it now. */
  boolean retain(String topic, byte[] payload);

  void disconnect() throws Exception;

  /** Makes a call to Paho as {@link Requests} has it. */
  static <T> T call(Callable<T> request) {
    try {
      return request.call();
    } catch (Exception e) {
      throw new UncheckedIOException(new IOException(e));
    }
  }
}
