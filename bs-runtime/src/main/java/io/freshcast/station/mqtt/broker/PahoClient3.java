package io.freshcast.station.mqtt.broker;

import io.freshcast.platform.PahoSocket;
import io.freshcast.station.config.MqttConfig;
import java.util.List;
import org.eclipse.paho.client.mqttv3.IMqttDeliveryToken;
import org.eclipse.paho.client.mqttv3.IMqttToken;
import org.eclipse.paho.client.mqttv3.MqttAsyncClient;
import org.eclipse.paho.client.mqttv3.MqttCallback;
import org.eclipse.paho.client.mqttv3.MqttConnectOptions;
import org.eclipse.paho.client.mqttv3.MqttException;
import org.eclipse.paho.client.mqttv3.MqttMessage;
import org.eclipse.paho.client.mqttv3.persist.MemoryPersistence;

/** MQTT 3.1.1, through Paho, for brokers that have nothing newer. */
final class PahoClient3 implements PahoClient, MqttCallback {
  private final MqttAsyncClient client;
  private final Handler handler;

  PahoClient3(String clientId, Handler handler) throws MqttException {
    this.handler = handler;
    client = new MqttAsyncClient(PahoSocket.URL, clientId, new MemoryPersistence());
  }

  @Override
  public boolean connect(MqttConfig.Broker settings, PahoSocket socket) throws MqttException {
    MqttConnectOptions options = new MqttConnectOptions();
    options.setMqttVersion(MqttConnectOptions.MQTT_VERSION_3_1_1);
    options.setSocketFactory(socket.factory());
    options.setCleanSession(false);
    options.setKeepAliveInterval((int) settings.keepAlive().toSeconds());
    options.setUserName(settings.login().username());
    if (settings.login().password() != null) {
      options.setPassword(settings.login().password().toCharArray());
    }
    client.setManualAcks(true);
    client.setCallback(this);
    return finished(client.connect(options)).getSessionPresent();
  }

  @Override
  public int[] subscribe(List<String> filters, int qos, boolean replayRetained)
      throws MqttException {
    int[] each = filters.stream().mapToInt(unused -> qos).toArray();
    return finished(client.subscribe(filters.toArray(String[]::new), each)).getGrantedQos();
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
  public void connectionLost(Throwable cause) {
    handler.lost(cause);
  }

  @Override
  public void deliveryComplete(IMqttDeliveryToken token) {}

  private static IMqttToken finished(IMqttToken token) throws MqttException {
    token.waitForCompletion(TIMEOUT_MS);
    return token;
  }
}
