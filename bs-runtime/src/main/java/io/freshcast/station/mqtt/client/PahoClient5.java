package io.freshcast.station.mqtt.client;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import io.freshcast.platform.PahoSocket;
import io.freshcast.station.config.MqttConfig;
import io.freshcast.station.mqtt.StatusBoard;
import io.freshcast.station.mqtt.broker.Connack;
import java.time.Duration;
import java.util.List;
import java.util.function.Consumer;
import org.eclipse.paho.mqttv5.client.IMqttToken;
import org.eclipse.paho.mqttv5.client.MqttAsyncClient;
import org.eclipse.paho.mqttv5.client.MqttCallback;
import org.eclipse.paho.mqttv5.client.MqttConnectionOptions;
import org.eclipse.paho.mqttv5.client.MqttDisconnectResponse;
import org.eclipse.paho.mqttv5.client.persist.MemoryPersistence;
import org.eclipse.paho.mqttv5.common.MqttException;
import org.eclipse.paho.mqttv5.common.MqttMessage;
import org.eclipse.paho.mqttv5.common.MqttSubscription;
import org.eclipse.paho.mqttv5.common.packet.MqttProperties;
import org.jspecify.annotations.Nullable;

/** MQTT 5, through Paho. */
final class PahoClient5 implements PahoClient, MqttCallback {
  private static final long SESSION_SECONDS = Connack.SESSION_ASKED_FOR.toSeconds();
  private static final int NO_REPLAY = 2;

  private final MqttAsyncClient client;
  private final Consumer<Throwable> onLoss;

  PahoClient5(String clientId, Consumer<Throwable> onLoss) throws MqttException {
    this.onLoss = onLoss;
    client = new MqttAsyncClient(PahoSocket.URL, clientId, new MemoryPersistence());
  }

  @Override
  public Connack connect(MqttConfig.Broker settings, @Nullable String willTopic, PahoSocket socket)
      throws MqttException {
    MqttConnectionOptions options = new MqttConnectionOptions();
    options.setSocketFactory(socket.factory());
    options.setCleanStart(false);
    options.setSessionExpiryInterval(SESSION_SECONDS);
    options.setKeepAliveInterval((int) settings.keepAlive().toSeconds());
    options.setReceiveMaximum(65_535); // or Mosquitto sends 20 for each write to our disk
    options.setUserName(settings.login().username());
    if (settings.login().password() != null) {
      options.setPassword(settings.login().password().getBytes(UTF_8));
    }

    if (willTopic != null) {
      options.setWill(
          willTopic,
          new MqttMessage(
              StatusBoard.OFFLINE.getBytes(UTF_8), 0, /* retained= */ true, new MqttProperties()));
    }
    client.setCallback(this);
    IMqttToken accepted = finished(client.connect(options));
    MqttProperties said =
        requireNonNullElse(accepted.getResponseProperties(), new MqttProperties());
    return new Connack(
        /* version5= */ true,
        accepted.getSessionPresent(),
        said.isRetainAvailable(),
        said.isWildcardSubscriptionsAvailable(),
        said.isSubscriptionIdentifiersAvailable(),
        requireNonNullElse(said.getMaximumQoS(), 2),
        Duration.ofSeconds(requireNonNullElse(said.getSessionExpiryInterval(), SESSION_SECONDS)));
  }

  @Override
  public int subscribe(List<Subscription> subscriptions, int label) {
    MqttSubscription[] all =
        subscriptions.stream()
            .map(asked -> translate(asked, label))
            .toArray(MqttSubscription[]::new);
    MqttProperties properties = new MqttProperties();
    if (label != UNLABELLED) {
      properties.setSubscriptionIdentifier(label);
    }
    return PahoClient.call(() -> client.subscribe(all, null, null, properties)).getMessageId();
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
            if (e.getReasonCode()
                != org.eclipse.paho.mqttv5.client.MqttClientException.REASON_CODE_MAX_INFLIGHT) {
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
  public void disconnected(MqttDisconnectResponse why) {
    onLoss.accept(
        why.getException() != null ? why.getException() : new MqttException(why.getReturnCode()));
  }

  @Override
  public void mqttErrorOccurred(MqttException error) {
    onLoss.accept(error);
  }

  @Override
  public void deliveryComplete(IMqttToken token) {}

  @Override
  public void connectComplete(boolean reconnect, String url) {}

  @Override
  public void authPacketArrived(int reason, MqttProperties properties) {}

  private static IMqttToken finished(IMqttToken token) throws MqttException {
    token.waitForCompletion(TIMEOUT_MS);
    return token;
  }

  private static MqttSubscription translate(Subscription asked, int label) {
    MqttSubscription subscription = new MqttSubscription(asked.filter(), asked.qos());
    subscription.setRetainAsPublished(label != UNLABELLED);
    subscription.setRetainHandling(asked.replay() ? 0 : NO_REPLAY);
    return subscription;
  }
}
