package io.freshcast.system.programs;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.freshcast.agent.sink.MqttPublisher;
import io.freshcast.emulator.host.Tools;
import io.freshcast.emulator.live.StationFiles;
import io.freshcast.input.Addresses;
import io.freshcast.system.support.Child;
import io.freshcast.system.support.Mosquitto;
import io.freshcast.system.support.Site;
import io.freshcast.system.support.Watcher;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** The station as a process that is killed, and whose disk fills. */
class CrashIT {
  private static final int TOPICS = 4;

  @RegisterExtension final Site site = new Site();

  private InetSocketAddress udp;
  private InetSocketAddress mqtt;

  @BeforeEach
  void fixThePorts() throws IOException {
    udp = new InetSocketAddress(InetAddress.getLoopbackAddress(), StationFiles.freeUdpPort());
    mqtt = new InetSocketAddress(InetAddress.getLoopbackAddress(), StationFiles.freeTcpPort());
    site.set("udp", "{listen: '" + Addresses.text(udp) + "', delivery: unicast, keep-alive: 400ms}")
        .set("mqtt", "{embedded: '" + Addresses.text(mqtt) + "'}");
    site.user("stays", "#").user("fresh", "#").set("store", "{flush-interval: 1h}");
  }

  @Test
  void twentyKillsUnderLoadLoseNothingThatWasAcknowledged() throws Exception {
    Watcher stays = site.agent("stays", udp);
    AtomicLong sent = new AtomicLong();
    Map<String, Long> acknowledged = new ConcurrentHashMap<>();
    Child station = start();
    for (int kill = 0; kill < 20; kill++) {
      long target = sent.get() + 50 + 7L * kill;
      CompletableFuture<Void> load =
          CompletableFuture.runAsync(() -> publishUntilRefused(sent, acknowledged, Long.MAX_VALUE));
      await().until(() -> sent.get() > target);
      station.close();
      load.join();
      station = start();
      try (Watcher fresh = site.agent("fresh", udp)) {
        assertThat(fresh.agent().awaitCurrentValues(Duration.ofSeconds(60))).isTrue();
        assertThat(acknowledged)
            .hasSize(TOPICS)
            .allSatisfy(
                (topic, value) ->
                    assertThat(Long.valueOf(fresh.agent().latest(topic).orElseThrow().text()))
                        .isGreaterThanOrEqualTo(value));
      }
    }
    publishUntilRefused(sent, acknowledged, sent.get() + TOPICS);
    acknowledged.forEach(stays::awaitRisingTo);
  }

  @Test
  void killsBehindABrokerRollNobodyBack() throws Exception {
    Mosquitto broker = new Mosquitto(site, "max_queued_messages 0");
    mqtt = broker.address;
    site.set("mqtt", broker.setting());
    Watcher stays = site.agent("stays", udp);
    AtomicLong sent = new AtomicLong();
    Map<String, Long> acknowledged = new ConcurrentHashMap<>();
    for (int kill = 0; kill < 5; kill++) {
      Child station = start().awaitErr("subscribed");
      int seen = stays.values("t0").size();
      CompletableFuture<Void> load =
          CompletableFuture.runAsync(
              () -> publishUntilRefused(sent, acknowledged, sent.get() + 3000));
      await().until(() -> load.isDone() || stays.values("t0").size() > seen + 3);
      station.close();
      load.join();
    }
    start();
    acknowledged.forEach(stays::awaitRisingTo);
  }

  @Test
  void aFullDiskIsReportedValuesAreServedAndAcknowledgementsWait() throws Exception {
    site.run(
            "mount",
            "-t",
            "tmpfs",
            "-o",
            "size=256k",
            "tmpfs",
            Files.createDirectory(site.file("state")))
        .succeeds();
    site.closing(() -> Tools.run(List.of("umount", "--lazy", site.file("state").toString())));
    Child station = start();
    assertThatThrownBy(() -> Files.write(site.file("state/filler"), new byte[1 << 20]))
        .isInstanceOf(IOException.class);
    String value = "v".repeat(30_000);
    Child publisher =
        site.run(
            "mosquitto_pub",
            "-h",
            "127.0.0.1",
            "-p",
            mqtt.getPort(),
            "-q",
            "1",
            "-t",
            "t",
            "-m",
            value);
    station.awaitErr("No space left on device");
    site.agent("stays", udp).awaitValue("t", value);
    assertThat(publisher.isAlive()).as("it is still waiting for its acknowledgement").isTrue();
    Files.delete(site.file("state/filler"));
    publisher.succeeds();
    station.close();
    start();
    site.agent("fresh", udp).awaitValue("t", value);
  }

  private Child start() throws IOException {
    return site.run("freshcast-station", "run", "--config", site.config())
        .awaitErr("dashboard is at");
  }

  private void publishUntilRefused(AtomicLong sent, Map<String, Long> acknowledged, long last) {
    try (MqttPublisher publisher = new MqttPublisher(mqtt)) {
      while (sent.get() < last) {
        long value = sent.incrementAndGet();
        publisher.publish("t" + value % TOPICS, Long.toString(value).getBytes(UTF_8), 1, false);
        acknowledged.put("t" + value % TOPICS, value);
      }
    } catch (IOException killed) {
      assertThat(last).as("only an endless load is cut off: %s", killed).isEqualTo(Long.MAX_VALUE);
    }
  }
}
