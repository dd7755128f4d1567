package io.freshcast.system.programs;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.freshcast.agent.sink.MqttPublisher;
import io.freshcast.emulator.live.StationFiles;
import io.freshcast.station.core.observe.Counters;
import io.freshcast.station.runtime.StationRuntime;
import io.freshcast.system.support.LossyCell;
import io.freshcast.system.support.Mosquitto;
import io.freshcast.system.support.Site;
import io.freshcast.system.support.Watcher;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class MosquittoIT {
  @RegisterExtension final Site site = new Site();

  @Test
  void theMainJobWorksThroughMosquitto() throws IOException {
    Mosquitto broker = new Mosquitto(site);
    LossyCell.check(
        site,
        connected(LossyCell.users(site).set("mqtt", broker.setting()).station()),
        broker.address);
  }

  @Test
  void nothingIsLostWhileTheBrokerIsDownAtStartStoppedOrFrozen() throws Exception {
    Mosquitto broker = new Mosquitto(site);
    broker.process().signal("TERM").status();
    StationRuntime station = site.set("mqtt", broker.setting()).user("u", "#").station();
    Watcher agent = site.agent("u", station.udpAddress());
    broker.start();
    connected(station);
    for (int round = 1; round <= 4; round++) {
      publish(broker, "t" + round, "before", false);
      if (round % 2 == 0) {
        broker.process().signal("STOP");
        await().until(() -> !station.picture().summary().brokerUp());
        broker.process().signal("CONT");
      } else {
        broker.process().signal("TERM").status();
        broker.start();
      }
      publish(broker, "u" + round, "before the station is back", false);
      agent.awaitValue("t" + round, "before");
      agent.awaitValue("u" + round, "before the station is back");
      connected(station);
    }
  }

  @Test
  void whatWasPublishedWhileTheStationWasDownArrivesAndAnOldRetainedValueDoesNot()
      throws IOException {
    Mosquitto broker = new Mosquitto(site);
    publish(broker, "mixed", "retained and old", true);
    publish(broker, "deleted", "v", true);
    try (StationRuntime first =
        connected(site.set("mqtt", broker.setting()).user("u", "#").station())) {
      publish(broker, "mixed", "live and new", false);
      await().until(() -> first.counters().get(Counters.Count.UPDATES_RECEIVED) == 3);
    }
    publish(broker, "deleted", "", true);
    publish(broker, "🚪 missed", "v", false);
    Watcher agent = site.agent("u", connected(site.station()).udpAddress());
    publish(broker, "last", "v", false);
    Map.of("last", "v", "🚪 missed", "v", "deleted", "(deleted)").forEach(agent::awaitValue);
    agent.awaitValue("mixed", "live and new");
    assertThat(agent.values("mixed")).hasSize(1);
  }

  @Test
  void thousandsOfRetainedValuesAllArrive() throws IOException {
    Mosquitto broker = new Mosquitto(site);
    MqttPublisher publisher = site.publisher(broker.address);
    for (int n = 0; n < 3000; n++) {
      publisher.publish("t/" + n, new byte[1], 1, true);
    }
    StationRuntime station = site.set("mqtt", broker.setting()).user("u", "t/#").station();
    await().until(() -> station.picture().summary().topics() == 3000);
  }

  @Test
  void threadsDoNotPileUpOverAHundredDroppedConnections() throws IOException {
    ServerSocket rude = site.closing(new ServerSocket(0, 50, InetAddress.getLoopbackAddress()));
    site.set("mqtt", "{url: '127.0.0.1:" + rude.getLocalPort() + "'}").user("u", "t");
    long before = pahoThreads();
    for (int n = 0; n < 15; n++) { // they share the drops, since each backs off
      site.set("state-dir", "state-" + n).station();
    }
    for (int drop = 0; drop < 100; drop++) {
      rude.accept().close();
    }
    rude.close();
    await().until(() -> pahoThreads() <= before);
  }

  @Test
  void tlsClientCertificatesAndAPasswordWorkTowardsABroker() throws Exception {
    makeCertificates();
    site.run("mosquitto_passwd", "-c", "-b", "passwords", "me", "sesame").succeeds();
    Files.writeString(site.file("password"), "sesame\n");
    int port = StationFiles.freeTcpPort();
    Mosquitto broker =
        new Mosquitto(
            site,
            "password_file passwords",
            "listener " + port + " 127.0.0.1",
            "cafile ca.crt",
            "certfile server.crt",
            "keyfile server.key",
            "require_certificate true");
    String mqtt =
        "{url: 'ssl://%s:"
            + port
            + "', ca-file: ca.crt, cert-file: client.crt, key-file: client.key, username: me,"
            + " password-file: password}";
    try (StationRuntime misnamed =
        site.set("mqtt", mqtt.formatted("localhost")).user("u", "t").station()) {
      await()
          .untilAsserted(
              () ->
                  assertThat(misnamed.picture().summary().problems().toString())
                      .contains("TLS failed", "localhost"));
    }
    Watcher agent =
        site.agent(
            "u", connected(site.set("mqtt", mqtt.formatted("127.0.0.1")).station()).udpAddress());
    publish(broker, "t", "v", false);
    agent.awaitValue("t", "v");
  }

  @Test
  void theListenerHasTlsAndClientCertificates() throws Exception {
    makeCertificates();
    StationRuntime station =
        site.set(
                "mqtt",
                "{embedded: '127.0.0.1:0', ca-file: ca.crt, cert-file: server.crt, key-file:"
                    + " server.key}")
            .user("u", "t")
            .station();
    String publish =
        "mosquitto_pub -h 127.0.0.1 -p "
            + station.mqttAddress().getPort()
            + " -q 1 -t t --cafile ca.crt -m ";
    assertThat(site.run("sh", "-c", publish + "stranger").status()).isNotZero();
    site.run("sh", "-c", publish + "known --cert client.crt --key client.key -V 5").succeeds();
    site.agent("u", station.udpAddress()).awaitValue("t", "known");
    assertThat(station.counters().get(Counters.Count.UPDATES_RECEIVED)).isOne();
  }

  /** The keys are in OpenSSL's two older forms, RSA and EC. */
  private void makeCertificates() throws IOException, InterruptedException {
    site.run(
            "sh",
            "-ec",
            """
            openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=ca -keyout ca.key -out ca.crt
            openssl genrsa -traditional -out server.key 2048
            openssl ecparam -genkey -name prime256v1 -out client.key
            for who in server client; do
              openssl req -x509 -key $who.key -subj /CN=$who -addext subjectAltName=IP:127.0.0.1 -CA ca.crt -CAkey ca.key -out $who.crt
            done
            """)
        .succeeds();
  }

  private static long pahoThreads() {
    return Thread.getAllStackTraces().keySet().stream()
        .filter(thread -> thread.getName().startsWith("MQTT"))
        .count();
  }

  private static StationRuntime connected(StationRuntime station) {
    await().until(() -> station.picture().summary().brokerUp());
    return station;
  }

  private static void publish(Mosquitto broker, String topic, String value, boolean retain)
      throws IOException {
    try (MqttPublisher publisher = new MqttPublisher(broker.address)) {
      publisher.publish(topic, value.getBytes(UTF_8), 1, retain);
    }
  }
}
