package io.freshcast.agent.sink;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.freshcast.agent.core.Delivery;
import io.freshcast.input.Addresses;
import io.freshcast.input.Failures;
import io.freshcast.input.Printable;
import io.freshcast.platform.PahoSocket;
import io.freshcast.protocol.Wire;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.locks.LockSupport;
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
  private final InetSocketAddress broker;
  private final MqttConnectionOptions options = new MqttConnectionOptions();
  private final Consumer<String> warnings;
  private @Nullable MqttAsyncClient client;
  private @Nullable PahoSocket socket;

  public Republisher(
      InetSocketAddress broker,
      @Nullable String username,
      @Nullable String password,
      Consumer<String> warnings) {
    this.warnings = warnings;
    this.broker = broker;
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
      Socket real = PahoSocket.dial(broker, TIMEOUT_SECONDS * 1_000);
      socket = new PahoSocket(real, real.getInputStream(), real.getOutputStream());
      options.setSocketFactory(socket.factory());
      client =
          new MqttAsyncClient(
              PahoSocket.URL, Wire.REPUBLISHER_ID + UUID.randomUUID(), new MemoryPersistence());
      client.connect(options).waitForCompletion(TIMEOUT_SECONDS * 1_000L);
    } catch (MqttException | IOException e) {
      throw failure(e);
    }
    for (Delivery delivery : published.values()) {
      publish(delivery);
    }
  }

  @Override
  public void close() {
    try {
      if (client != null && client.isConnected()) {
        client.disconnect(0).waitForCompletion(500);
      }
    } catch (MqttException alreadyGone) {
      // Closing the socket ends Paho's threads.
    }
    if (socket != null) {
      socket.close();
    }
    client = null;
  }

  private void publish(Delivery delivery) throws IOException {
    MqttAsyncClient connected = requireNonNull(client);
    // Paho reports a message done just before it frees its place, and a broker may allow only one.
    while (connected.getInFlightMessageCount() > 0 && connected.isConnected()) {
      LockSupport.parkNanos(10_000);
    }
    try {
      IMqttToken token =
          connected.publish(
              delivery.topic(), requireNonNullElse(delivery.payload(), new byte[0]), 1, true);
      token.waitForCompletion(TIMEOUT_SECONDS * 1_000L);
      if (Arrays.stream(requireNonNullElse(token.getReasonCodes(), new int[0]))
          .anyMatch(code -> code >= 0x80)) {
        throw new IOException(
            Addresses.text(broker) + " refused the message; check its access rules");
      }
    } catch (MqttException e) {
      throw failure(e);
    }
  }

  private IOException failure(Exception e) {
    close();
    return new IOException(Addresses.text(broker) + ": " + Failures.cause(e));
  }
}
