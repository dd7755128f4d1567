package io.freshcast.emulator.live;

import io.freshcast.input.Failures;
import io.freshcast.platform.PahoSocket;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.util.UUID;
import java.util.concurrent.locks.LockSupport;
import org.eclipse.paho.mqttv5.client.MqttAsyncClient;
import org.eclipse.paho.mqttv5.client.MqttConnectionOptions;
import org.eclipse.paho.mqttv5.client.persist.MemoryPersistence;
import org.eclipse.paho.mqttv5.common.MqttException;

/** A Paho client that only publishes. */
public final class MqttPublisher implements AutoCloseable {
  private static final int TIMEOUT_MS = 10_000;

  private final PahoSocket socket;
  private final MqttAsyncClient client;

  public MqttPublisher(InetSocketAddress broker) throws IOException {
    Socket real = PahoSocket.dial(broker, TIMEOUT_MS);
    socket = new PahoSocket(real, real.getInputStream(), real.getOutputStream());
    MqttConnectionOptions options = new MqttConnectionOptions();
    options.setSocketFactory(socket.factory());
    try {
      client =
          new MqttAsyncClient(
              PahoSocket.URL, "freshcast-" + UUID.randomUUID(), new MemoryPersistence());
      client.connect(options).waitForCompletion(TIMEOUT_MS);
    } catch (MqttException e) {
      socket.close();
      throw failure(e);
    }
  }

  /** At QoS 1 and 2 it returns once the message is acknowledged. */
  public void publish(String topic, byte[] payload, int qos, boolean retain) throws IOException {
    try {
      // Paho reports a message done just before it frees its place, and a broker may allow only
      // one.
      while (client.getInFlightMessageCount() > 0 && client.isConnected()) {
        LockSupport.parkNanos(10_000);
      }
      client.publish(topic, payload, qos, retain).waitForCompletion(TIMEOUT_MS);
    } catch (MqttException e) {
      throw failure(e);
    }
  }

  @Override
  public void close() {
    try {
      client.disconnect(0).waitForCompletion(TIMEOUT_MS);
    } catch (MqttException alreadyGone) {
      // Closing the socket ends Paho's threads.
    }
    socket.close();
  }

  private static IOException failure(MqttException e) {
    return new IOException("cannot publish: " + Failures.cause(e), e);
  }
}
