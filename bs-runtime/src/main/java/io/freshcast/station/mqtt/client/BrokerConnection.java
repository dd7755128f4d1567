package io.freshcast.station.mqtt.client;

import static java.util.Objects.requireNonNullElse;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.freshcast.input.BadInput;
import io.freshcast.input.Failures;
import io.freshcast.platform.PahoSocket;
import io.freshcast.station.config.MqttConfig;
import io.freshcast.station.mqtt.Publish;
import io.freshcast.station.mqtt.broker.Answer;
import io.freshcast.station.mqtt.broker.BrokerSession;
import io.freshcast.station.mqtt.broker.Connack;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.util.Objects;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.Executor;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.Semaphore;
import javax.net.ssl.SSLParameters;
import javax.net.ssl.SSLSession;
import javax.net.ssl.SSLSocket;
import org.jspecify.annotations.Nullable;

/**
 * One attempt at the broker, from dialling to hanging up. Paho's thread reads far ahead of the one
 * that takes the packets, because Mosquitto drops what its socket cannot take.
 */
final class BrokerConnection implements Executor, AutoCloseable {
  private static final int READ_AHEAD_BYTES = 32 << 20;
  private static final int PACKET_OVERHEAD_BYTES = 128;

  final BrokerStream stream;
  final PahoClient client;

  private final MqttConfig.Broker settings;
  private final @Nullable SSLSession tlsSession;
  private final PahoSocket socket;
  private boolean hasWill;
  private boolean wasAccepted;

  /** Packets, work for the thread that takes them, and at last why the connection ended. */
  private final BlockingQueue<Object> events = new LinkedBlockingQueue<>();

  private final Semaphore room = new Semaphore(READ_AHEAD_BYTES);

  BrokerConnection(
      MqttConfig.Broker settings, String clientId, int maxPayloadBytes, boolean version5)
      throws Exception {
    Socket plain = PahoSocket.dial(settings.url().address(), PahoClient.TIMEOUT_MS);
    Socket secured = secure(plain, settings);
    this.settings = settings;
    tlsSession = secured instanceof SSLSocket tls ? tls.getSession() : null;
    stream = new BrokerStream(secured.getInputStream(), maxPayloadBytes, version5, this::onPacket);
    socket = new PahoSocket(plain, stream, secured.getOutputStream());
    client =
        version5 ? new PahoClient5(clientId, events::add) : new PahoClient3(clientId, events::add);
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
    } catch (IOException | BadInput e) {
      plain.close();
      throw new IOException("TLS failed: " + Failures.cause(e));
    }
  }

  Connack connect(@Nullable String willTopic) throws Exception {
    hasWill = willTopic != null;
    Connack connack = client.connect(settings, willTopic, socket);
    wasAccepted = true;
    return connack;
  }

  TakeoverWatch.Ending ending() {
    return wasAccepted ? stream.ending() : TakeoverWatch.Ending.OTHER;
  }

  /**
   * Returns why new credentials take a new connection, or null if they do not. A certificate that
   * is renewed in the same name does not, since unretained QoS 0 messages would be lost meanwhile.
   */
  @Nullable String conflictWith(MqttConfig.Broker next) {
    if (!next.login().equals(settings.login())
        || !Objects.equals(next.tls().subject(), settings.tls().subject())) {
      return "the station's login has changed";
    }
    return tlsSession == null || next.tls().trustsServer(tlsSession)
        ? null
        : "its certificate is no longer trusted";
  }

  /** Lets the connection end with a goodbye, at which the broker drops the will. */
  void withdrawWill() {
    hasWill = false;
  }

  /** Runs work on the thread that calls {@link #deliver}. */
  @Override
  public void execute(Runnable work) {
    events.add(work);
  }

  /** Waits up to a time for the next event, and hands it on. */
  void deliver(BrokerSession session, SilenceWatch silence, long waitNs)
      throws IOException, InterruptedException {
    Object event = events.poll(waitNs, NANOSECONDS);
    if (event instanceof Publish publish) {
      room.release(bytesOf(publish));
      if (!silence.onPublish(publish)) {
        session.onPublish(publish);
      }
    } else if (event instanceof Answer answer) {
      room.release(bytesOf(answer));
      silence.onAnswer(answer);
      session.onAnswer(answer);
    } else if (event instanceof Runnable work) {
      work.run();
    } else if (event instanceof Throwable loss) {
      throw new IOException(loss);
    }
  }

  @Override
  public void close() {
    room.release(Integer.MAX_VALUE - READ_AHEAD_BYTES);
    try {
      if (!hasWill) {
        client.disconnect();
      }
    } catch (Exception alreadyGone) {
      // Closing the socket ends Paho's threads.
    }
    socket.close();
  }

  private void onPacket(Object packet) {
    room.acquireUninterruptibly(bytesOf(packet));
    events.add(packet);
  }

  private static int bytesOf(Object packet) {
    return PACKET_OVERHEAD_BYTES
        + (packet instanceof Publish publish
            ? publish.topic().length() + requireNonNullElse(publish.payload(), new byte[0]).length
            : 0);
  }
}
