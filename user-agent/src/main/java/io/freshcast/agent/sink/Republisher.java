package io.freshcast.agent.sink;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.freshcast.agent.core.Delivery;
import io.freshcast.input.Addresses;
import io.freshcast.input.Failures;
import io.freshcast.input.Printable;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.function.Consumer;
import org.eclipse.paho.mqttv5.client.IMqttToken;
import org.eclipse.paho.mqttv5.client.MqttAsyncClient;
import org.eclipse.paho.mqttv5.client.MqttConnectionOptions;
import org.eclipse.paho.mqttv5.client.persist.MemoryPersistence;
import org.eclipse.paho.mqttv5.common.MqttException;
import org.jspecify.annotations.Nullable;

/** Publishes each value to an MQTT 5 broker as a retained message. */
public final class Republisher implements Sink {
  private static final int TIMEOUT_SECONDS = 10;

  private final Map<String, Delivery> published = new HashMap<>();
  private final String url;
  private final MqttConnectionOptions options = new MqttConnectionOptions();
  private final Consumer<String> warnings;
  private @Nullable MqttAsyncClient client;
  private @Nullable ScheduledExecutorService threads;

  public Republisher(
      InetSocketAddress broker,
      @Nullable String username,
      @Nullable String password,
      Consumer<String> warnings) {
    this.warnings = warnings;
    url = "tcp://" + Addresses.text(broker);
    options.setConnectionTimeout(TIMEOUT_SECONDS);
    if (username != null) {
      options.setUserName(username);
    }
    if (password != null) {
      options.setPassword(password.getBytes(UTF_8));
    }
  }

  @Override
  public void accept(Delivery delivery) throws IOException {
    // Brokers drop a client that publishes these, and one such topic must not stop the rest.
    if (delivery
        .topic()
        .codePoints()
        .anyMatch(
            c ->
                Character.isISOControl(c)
                    || (c & 0xfffe) == 0xfffe
                    || (c >= 0xfdd0 && c <= 0xfdef))) {
      warnings.accept(
          "mqtt: " + Printable.quoted(delivery.topic()) + " is not a topic that MQTT allows");
      return;
    }
    published.remove(delivery.topic());
    upkeep();
    publish(delivery);
    if (delivery.payload() != null) {
      published.put(delivery.topic(), delivery);
    }
  }

  /** Connects if need be. A broker that has restarted may have lost its retained messages. */
  @Override
  public void upkeep() throws IOException {
    if (client != null && client.isConnected()) {
      return;
    }
    close();
    try {
      threads = Executors.newScheduledThreadPool(5);
      client =
          new MqttAsyncClient(
              url, "freshcast-" + UUID.randomUUID(), new MemoryPersistence(), null, threads);
      client.connect(options).waitForCompletion(TIMEOUT_SECONDS * 1_000L);
    } catch (MqttException e) {
      throw failure(e);
    }
    for (Delivery delivery : published.values()) {
      publish(delivery);
    }
  }

  @Override
  public void close() {
    try {
      if (client != null) {
        client.disconnectForcibly(0, 100, client.isConnected());
        client.close(true);
      }
    } catch (MqttException alreadyGone) {
      // Its threads are ended below.
    }
    if (threads != null) {
      threads.shutdownNow(); // Paho leaves one behind when a connection is dropped early
    }
    client = null;
  }

  private void publish(Delivery delivery) throws IOException {
    try {
      IMqttToken token =
          requireNonNull(client)
              .publish(
                  delivery.topic(), requireNonNullElse(delivery.payload(), new byte[0]), 1, true);
      token.waitForCompletion(TIMEOUT_SECONDS * 1_000L);
      if (Arrays.stream(requireNonNullElse(token.getReasonCodes(), new int[0]))
          .anyMatch(code -> code >= 0x80)) {
        throw new IOException(url + " refused the message; check its access rules");
      }
    } catch (MqttException e) {
      throw failure(e);
    }
  }

  private IOException failure(MqttException e) {
    close();
    return new IOException(url + ": " + Failures.cause(e));
  }
}
