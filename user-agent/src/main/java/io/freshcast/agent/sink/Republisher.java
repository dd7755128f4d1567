package io.freshcast.agent.sink;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.freshcast.agent.core.Delivery;
import io.freshcast.input.Printable;
import io.freshcast.platform.MqttText;
import io.freshcast.protocol.Wire;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.HashMap;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import org.eclipse.paho.mqttv5.common.packet.UserProperty;
import org.jspecify.annotations.Nullable;

/** Publishes each value to an MQTT 5 broker as a retained message. */
public final class Republisher implements Sink {
  private final Map<String, Delivery> published = new HashMap<>();

  /** The topics in {@link #published} that the present connection has yet to publish. */
  private final Set<String> owed = new HashSet<>();

  private final InetSocketAddress broker;
  private final @Nullable String username;
  private final @Nullable String password;
  private final Consumer<String> warnings;

  private @Nullable MqttPublisher connection;

  public Republisher(
      InetSocketAddress broker,
      @Nullable String username,
      @Nullable String password,
      Consumer<String> warnings) {
    this.broker = broker;
    this.username = username;
    this.password = password;
    this.warnings = warnings;
  }

  @Override
  public void accept(Delivery delivery) throws IOException {
    // Brokers drop a client that publishes these, and one such topic must not stop the rest.
    if (!isAllowed(delivery)) {
      warnings.accept(
          "mqtt: " + Printable.quoted(delivery.topic()) + " is not a topic that MQTT allows");
      return;
    }
    published.remove(delivery.topic());
    owed.remove(delivery.topic());
    if (!isConnected()) {
      connect();
      publishOwed();
    }
    publish(delivery);
    if (delivery.payload() != null) {
      published.put(delivery.topic(), delivery);
    }
  }

  /**
   * The broker may have restarted since, so it gets the value with all others at the next connect.
   */
  @Override
  public void restore(Delivery delivery) throws IOException {
    if (connection != null) {
      accept(delivery);
    } else if (delivery.payload() != null && isAllowed(delivery)) {
      published.put(delivery.topic(), delivery);
    }
  }

  /** A broker that has restarted may have lost its retained messages, so it gets them all again. */
  @Override
  public void upkeep() throws IOException {
    if (!isConnected() && !published.isEmpty()) {
      connect();
    }
    publishOwed();
  }

  @Override
  public void close() {
    if (connection != null) {
      connection.close();
      connection = null;
    }
  }

  private boolean isConnected() {
    return connection != null && connection.isConnected();
  }

  private void connect() throws IOException {
    close();
    connection = new MqttPublisher(broker, Wire.REPUBLISHER_ID, username, password);
    owed.addAll(published.keySet());
  }

  /** A topic that the broker refuses stays owed, and does not hold up the others. */
  private void publishOwed() throws IOException {
    IOException refusal = null;
    for (Iterator<String> topics = owed.iterator(); topics.hasNext(); ) {
      try {
        publish(requireNonNull(published.get(topics.next())));
        topics.remove();
      } catch (IOException e) {
        if (!isConnected()) {
          throw e;
        }
        refusal = e;
      }
    }
    if (refusal != null) {
      throw refusal;
    }
  }

  private static boolean isAllowed(Delivery delivery) {
    return delivery.topic().codePoints().noneMatch(MqttText::forbids);
  }

  private void publish(Delivery delivery) throws IOException {
    requireNonNull(connection)
        .publish(
            delivery.topic(),
            requireNonNullElse(delivery.payload(), new byte[0]),
            1,
            /* retain= */ true,
            List.of(
                new UserProperty(
                    Wire.REPUBLISHED_FROM, HexFormat.of().toHexDigits(delivery.store()))));
  }
}
