package io.freshcast.emulator.bench;

import io.freshcast.emulator.host.Tools;
import io.freshcast.emulator.live.Player;
import io.freshcast.emulator.live.StationFiles;
import io.freshcast.input.Failures;
import io.freshcast.station.core.observe.Counters;
import io.freshcast.station.core.observe.Events;
import io.freshcast.station.runtime.StationRuntime;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import io.netty.channel.embedded.EmbeddedChannel;
import io.netty.handler.codec.mqtt.MqttEncoder;
import io.netty.handler.codec.mqtt.MqttMessageBuilders;
import io.netty.handler.codec.mqtt.MqttQoS;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.IntFunction;
import java.util.function.LongSupplier;
import org.eclipse.paho.mqttv5.client.IMqttToken;
import org.eclipse.paho.mqttv5.client.MqttAsyncClient;
import org.eclipse.paho.mqttv5.client.MqttDisconnectResponse;
import org.eclipse.paho.mqttv5.client.persist.MemoryPersistence;
import org.eclipse.paho.mqttv5.common.MqttException;
import org.eclipse.paho.mqttv5.common.packet.MqttProperties;

/**
 * How fast QoS 0 updates come in from Mosquitto, beside a Paho subscriber that only counts them.
 */
final class Ingest {
  private static final int TOPICS = 1000;
  private static final int MESSAGES = 300_000;
  private static final int ROUNDS = 3;

  private record Counter(AtomicLong count) implements org.eclipse.paho.mqttv5.client.MqttCallback {
    @Override
    public void messageArrived(String topic, org.eclipse.paho.mqttv5.common.MqttMessage message) {
      count.incrementAndGet();
    }

    @Override
    public void disconnected(MqttDisconnectResponse why) {}

    @Override
    public void mqttErrorOccurred(MqttException error) {}

    @Override
    public void deliveryComplete(IMqttToken token) {}

    @Override
    public void connectComplete(boolean reconnect, String url) {}

    @Override
    public void authPacketArrived(int reason, MqttProperties properties) {}
  }

  private Ingest() {}

  static List<Figure> measure() throws IOException {
    try (Testbed bed = new Testbed(TOPICS)) {
      int port = StationFiles.freeTcpPort();
      Path config =
          Files.writeString(
              bed.files.folder().resolve("mosquitto.conf"),
              "listener " + port + " 127.0.0.1\nallow_anonymous true\nmax_queued_messages 0\n");
      Tools.Running broker =
          bed.parts.add(
              Tools.start(List.of(Tools.find("mosquitto"), "-c", config.toString()), line -> {}));
      broker.awaitLine("running");
      byte[] burst = burst(MESSAGES, n -> "t/" + n % TOPICS, n -> Player.payload(n, 32));
      double bare = bare(port, burst);
      StationRuntime station =
          bed.start(bed.write("mqtt: {url: '127.0.0.1:" + port + "'}"), Events.NONE);
      bed.parts.add(bed.join(station.udpAddress(), () -> {}));
      Testbed.await("the subscriptions", () -> station.picture().summary().brokerUp());
      return List.of(
          new Figure(
              "updates a second from Mosquitto",
              bestRate(port, burst, () -> station.counters().get(Counters.Count.UPDATES_RECEIVED)),
              "bare Paho subscriber",
              bare,
              ""));
    }
  }

  private static double bare(int port, byte[] burst) throws IOException {
    AtomicLong count = new AtomicLong();
    try {
      MqttAsyncClient client =
          new MqttAsyncClient("tcp://127.0.0.1:" + port, "bare", new MemoryPersistence());
      client.connect().waitForCompletion();
      client.setCallback(new Counter(count));
      client.subscribe("t/#", 0).waitForCompletion();
      double rate = bestRate(port, burst, count::get);
      client.disconnect(0).waitForCompletion();
      return rate;
    } catch (MqttException e) {
      throw new IOException("the bare subscriber failed: " + Failures.cause(e), e);
    }
  }

  private static double bestRate(int port, byte[] burst, LongSupplier count) throws IOException {
    double best = 0;
    for (int round = 0; round < ROUNDS; round++) {
      best = Math.max(best, rate(port, burst, MESSAGES, count));
    }
    return best;
  }

  static double rate(int port, byte[] burst, int messages, LongSupplier count) throws IOException {
    long target = count.getAsLong() + messages;
    try (Socket publisher = new Socket(InetAddress.getLoopbackAddress(), port)) {
      long startNs = System.nanoTime();
      publisher.getOutputStream().write(burst);
      Testbed.await("every message", () -> count.getAsLong() >= target);
      return 1e9 * messages / (System.nanoTime() - startNs);
    }
  }

  /** A publisher's whole connection, encoded ahead so that it takes no CPU from the run. */
  static byte[] burst(int messages, IntFunction<String> topic, IntFunction<byte[]> payload) {
    EmbeddedChannel encoder = new EmbeddedChannel(MqttEncoder.INSTANCE);
    encoder.writeOutbound(
        MqttMessageBuilders.connect().clientId("burst").cleanSession(true).build());
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    for (int n = 0; n < messages; n++) {
      encoder.writeOutbound(
          MqttMessageBuilders.publish()
              .topicName(topic.apply(n))
              .qos(MqttQoS.AT_MOST_ONCE)
              .payload(Unpooled.wrappedBuffer(payload.apply(n)))
              .build());
      for (ByteBuf packet; (packet = encoder.readOutbound()) != null; packet.release()) {
        bytes.writeBytes(ByteBufUtil.getBytes(packet));
      }
    }
    return bytes.toByteArray();
  }
}
