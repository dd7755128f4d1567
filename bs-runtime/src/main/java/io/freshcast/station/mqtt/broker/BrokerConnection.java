package io.freshcast.station.mqtt.broker;

import static java.util.Objects.requireNonNullElse;

import io.freshcast.input.Failures;
import io.freshcast.platform.PahoSocket;
import io.freshcast.station.config.MqttConfig;
import io.freshcast.station.intake.Intake;
import io.freshcast.station.mqtt.Publish;
import io.freshcast.station.mqtt.PublishAckQueue;
import io.freshcast.station.store.Store;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.ProtocolException;
import java.net.Socket;
import java.util.List;
import java.util.concurrent.ScheduledExecutorService;
import javax.net.ssl.SSLParameters;
import javax.net.ssl.SSLSocket;
import org.jspecify.annotations.Nullable;

/** One attempt at the broker, from dialling to hanging up. */
final class BrokerConnection implements PahoClient.Handler, AutoCloseable {
  final SafeStream stream;
  final PahoClient client;
  final ReplayFilter replays;

  private final PahoSocket socket;
  private final PublishAckQueue ackQueue;
  private final Runnable onLoss;
  private volatile @Nullable Throwable loss;

  /** Everything that connections share. */
  record Shared(
      MqttConfig.Broker settings,
      String clientId,
      Intake intake,
      Store store,
      ScheduledExecutorService timers) {}

  BrokerConnection(Shared shared, boolean version5, Runnable onLoss) throws Exception {
    this.onLoss = onLoss;
    Socket plain = PahoSocket.dial(shared.settings().url().address(), PahoClient.TIMEOUT_MS);
    Socket secured = secure(plain, shared.settings());
    stream = new SafeStream(secured.getInputStream(), shared.intake().maxPayloadBytes(), version5);
    socket = new PahoSocket(plain, stream, secured.getOutputStream());
    ackQueue =
        new PublishAckQueue(shared.intake(), shared.store(), shared.timers(), this::acknowledge);
    replays = new ReplayFilter(ackQueue, version5);
    client =
        version5
            ? new PahoClient5(shared.clientId(), this)
            : new PahoClient3(shared.clientId(), this);
  }

  private static Socket secure(Socket plain, MqttConfig.Broker settings) throws IOException {
    if (!settings.url().secure()) {
      return plain;
    }
    try {
      InetSocketAddress named = settings.url().address();
      SSLSocket tls =
          (SSLSocket)
              settings
                  .tls()
                  .context()
                  .getSocketFactory()
                  .createSocket(plain, named.getHostString(), named.getPort(), true);
      SSLParameters checks = tls.getSSLParameters();
      checks.setEndpointIdentificationAlgorithm("HTTPS"); // the certificate must name the host
      tls.setSSLParameters(checks);
      tls.startHandshake();
      return tls;
    } catch (IOException e) {
      plain.close();
      throw new IOException("TLS failed: " + Failures.cause(e));
    }
  }

  /** Returns whether the broker still had this client's session. */
  boolean connect(MqttConfig.Broker settings) throws Exception {
    return client.connect(settings, socket);
  }

  /** Why the connection ended, or null while it lasts. */
  @Nullable Throwable loss() {
    return loss;
  }

  /** Paho would swallow an exception, or die of it, so each ends the connection here. */
  @Override
  public void arrived(Publish publish) {
    try {
      replays.arrived(publish);
    } catch (ProtocolException | RuntimeException e) {
      lost(e);
    }
  }

  @Override
  public void lost(Throwable cause) {
    ackQueue.close();
    loss = requireNonNullElse(loss, cause);
    onLoss.run();
  }

  @Override
  public void close() {
    ackQueue.close();
    try {
      client.disconnect();
    } catch (Exception alreadyGone) {
      // Closing the socket ends Paho's threads.
    }
    socket.close();
  }

  private void acknowledge(List<PublishAckQueue.Ack> acks) {
    try {
      for (PublishAckQueue.Ack ack : acks) {
        client.acknowledge(ack.id(), ack.qos());
      }
    } catch (Exception e) {
      lost(e);
    }
  }
}
