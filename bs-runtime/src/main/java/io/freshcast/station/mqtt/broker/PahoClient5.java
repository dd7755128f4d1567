package io.freshcast.station.mqtt.broker;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.freshcast.platform.PahoSocket;
import io.freshcast.station.config.MqttConfig;
import java.time.Duration;
import java.util.List;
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

/** MQTT 5, through Paho. */
final class PahoClient5 implements PahoClient, MqttCallback {
  private static final long SESSION_SECONDS = Duration.ofDays(7).toSeconds();
  private static final int NO_REPLAY = 2;

  private final MqttAsyncClient client;
  private final Handler handler;

  PahoClient5(String clientId, Handler handler) throws MqttException {
    this.handler = handler;
    client = new MqttAsyncClient(PahoSocket.URL, clientId, new MemoryPersistence());
  }

  @Override
  public boolean connect(MqttConfig.Broker settings, PahoSocket socket) throws MqttException {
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
    client.setManualAcks(true);
    client.setCallback(this);
    return finished(client.connect(options)).getSessionPresent();
  }

  @Override
  public int[] subscribe(List<String> filters, int qos, boolean replayRetained)
      throws MqttException {
    MqttSubscription[] subscriptions = new MqttSubscription[filters.size()];
    for (int i = 0; i < subscriptions.length; i++) {
      subscriptions[i] = new MqttSubscription(filters.get(i), qos);
      subscriptions[i].setRetainAsPublished(true); // or a deletion looks like an empty value
      subscriptions[i].setRetainHandling(replayRetained ? 0 : NO_REPLAY);
    }
    return finished(client.subscribe(subscriptions, null, null, new MqttProperties()))
        .getReasonCodes();
  }

  @Override
  public void unsubscribe(List<String> filters) throws MqttException {
    finished(client.unsubscribe(filters.toArray(String[]::new)));
  }

  @Override
  public void acknowledge(int id, int qos) throws MqttException {
    client.messageArrivedComplete(id, qos);
  }

  @Override
  public void disconnect() throws MqttException {
    client.disconnect(GOODBYE_MS).waitForCompletion(2 * GOODBYE_MS);
  }

  @Override
  public void messageArrived(String topic, MqttMessage message) {
    handler.arrived(
        SafeStream.restore(
            topic, message.getPayload(), message.getQos(), message.getId(), message.isRetained()));
  }

  @Override
  public void disconnected(MqttDisconnectResponse why) {
    handler.lost(
        why.getException() != null ? why.getException() : new MqttException(why.getReturnCode()));
  }

  @Override
  public void mqttErrorOccurred(MqttException error) {
    handler.lost(error);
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
}
