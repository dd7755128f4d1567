package io.freshcast.station.mqtt.client;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.freshcast.platform.PahoSocket;
import io.freshcast.station.config.MqttConfig;
import io.freshcast.station.mqtt.StatusBoard;
import io.freshcast.station.mqtt.broker.Connack;
import java.util.List;
import java.util.function.Consumer;
import org.eclipse.paho.client.mqttv3.IMqttDeliveryToken;
import org.eclipse.paho.client.mqttv3.IMqttToken;
import org.eclipse.paho.client.mqttv3.MqttAsyncClient;
import org.eclipse.paho.client.mqttv3.MqttCallback;
import org.eclipse.paho.client.mqttv3.MqttConnectOptions;
import org.eclipse.paho.client.mqttv3.MqttException;
import org.eclipse.paho.client.mqttv3.MqttMessage;
import org.eclipse.paho.client.mqttv3.persist.MemoryPersistence;
import org.jspecify.annotations.Nullable;

/** MQTT 3.1.1, through Paho, for brokers that have nothing newer. */
final class PahoClient3 implements PahoClient, MqttCallback {
  private final MqttAsyncClient client;
  private final Consumer<Throwable> onLoss;

  PahoClient3(String clientId, Consumer<Throwable> onLoss) throws MqttException {
    this.onLoss = onLoss;
    client = new MqttAsyncClient(PahoSocket.URL, clientId, new MemoryPersistence());
  }

  @Override
  public Connack connect(MqttConfig.Broker settings, @Nullable String willTopic, PahoSocket socket)
      throws MqttException {
    MqttConnectOptions options = new MqttConnectOptions();
    options.setMqttVersion(MqttConnectOptions.MQTT_VERSION_3_1_1);
    options.setSocketFactory(socket.factory());
    options.setCleanSession(false);
    options.setKeepAliveInterval((int) settings.keepAlive().toSeconds());
    options.setUserName(settings.login().username());
    if (settings.login().password() != null) {
      options.setPassword(settings.login().password().toCharArray());
    }

    if (willTopic != null) {
      options.setWill(willTopic, StatusBoard.OFFLINE.getBytes(UTF_8), 0, /* retained= */ true);
    }
    client.setCallback(this);
    return Connack.unlimited(
        /* version5= */ false, finished(client.connect(options)).getSessionPresent());
  }

  @Override
  public int subscribe(List<Subscription> subscriptions, int label) {
    String[] filters = subscriptions.stream().map(Subscription::filter).toArray(String[]::new);
    int[] qos = subscriptions.stream().mapToInt(Subscription::qos).toArray();
    return PahoClient.call(() -> client.subscribe(filters, qos)).getMessageId();
  }

  @Override
  public int unsubscribe(List<String> filters) {
    return PahoClient.call(() -> client.unsubscribe(filters.toArray(String[]::new))).getMessageId();
  }

  @Override
  public void acknowledge(int id) {
    PahoClient.call(
        () -> {
          client.messageArrivedComplete(id, 1);
          return id;
        });
  }

  @Override
  public boolean retain(String topic, byte[] payload) {
    return PahoClient.call(
        () -> {
          try {
            client.publish(topic, payload, 0, /* retained= */ true);
            return true;
          } catch (MqttException e) {
            if (e.getReasonCode() != MqttException.REASON_CODE_MAX_INFLIGHT) {
              throw e;
            }
            return false;
          }
        });
  }

  @Override
  public void disconnect() throws MqttException {
    client.disconnect(GOODBYE_MS).waitForCompletion(2 * GOODBYE_MS);
  }

  /** The {@link BrokerStream} lets none through. */
  @Override
  public void messageArrived(String topic, MqttMessage message) {}

  @Override
  public void connectionLost(Throwable cause) {
    onLoss.accept(cause);
  }

  @Override
  public void deliveryComplete(IMqttDeliveryToken token) {}

  private static IMqttToken finished(IMqttToken token) throws MqttException {
    token.waitForCompletion(TIMEOUT_MS);
    return token;
  }
}
