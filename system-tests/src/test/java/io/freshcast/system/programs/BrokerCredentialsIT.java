package io.freshcast.system.programs;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.freshcast.agent.sink.MqttPublisher;
import io.freshcast.emulator.live.StationFiles;
import io.freshcast.station.core.observe.Counters;
import io.freshcast.station.runtime.StationRuntime;
import io.freshcast.system.support.Certificates;
import io.freshcast.system.support.Mosquitto;
import io.freshcast.system.support.Site;
import io.freshcast.system.support.Watcher;
import java.io.IOException;
import java.nio.file.Files;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** The station's login and certificates towards Mosquitto, as they change while it runs. */
class BrokerCredentialsIT {
  /** It fits Mosquitto's queue, however long the station is away. */
  private static final int LOAD = 900;

  @RegisterExtension final Site site = new Site();
  private final Certificates files = new Certificates(site);
  private Mosquitto broker;
  private StationRuntime station;
  private String url;
  private Watcher agent;

  @BeforeEach
  void start() throws Exception {
    files.authority("ca").authority("other-ca").signed("server", "ca").signed("client", "ca");
    files.join("trusted.crt", "ca.crt");
    site.run("mosquitto_passwd", "-c", "-b", "passwords", "me", "old").succeeds();
    Files.writeString(site.file("password"), "old\n");
    int port = StationFiles.freeTcpPort();
    url = "ssl://127.0.0.1:" + port;
    broker =
        new Mosquitto(
            site,
            "password_file passwords",
            "listener " + port + " 127.0.0.1",
            "cafile ca.crt",
            "certfile server.crt",
            "keyfile server.key",
            "require_certificate true");
    configure(url, "client");
    station = site.user("u", "#").station();
    agent = site.agent("u", station.udpAddress());
    awaitConnection(1);
  }

  @Test
  void aChangedPasswordIsTriedAtOnceAndNoUpdateIsLostMeanwhile() throws Exception {
    Files.writeString(site.file("password"), "new\n");
    station.reload();
    awaitProblem("uthorized");
    publish("while refused");
    site.run("mosquitto_passwd", "-b", "passwords", "me", "new").succeeds();
    broker.process().signal("HUP");
    awaitConnection(2);
    agent.awaitValue("t", "while refused");
  }

  @Test
  void aBrokerThatIsNoLongerTrustedIsLeftUntilItIsAgain() throws Exception {
    files.join("trusted.crt", "other-ca.crt");
    station.reload();
    awaitProblem("TLS failed");
    files.join("trusted.crt", "other-ca.crt", "ca.crt");
    station.reload();
    awaitConnection(2);
  }

  @Test
  void aRenewedCertificateLeavesTheConnectionAloneAndServesForTheNext() throws Exception {
    files.signed("client", "other-ca").join("trusted.crt", "other-ca.crt", "ca.crt");
    station.reload();
    publish("after");
    agent.awaitValue("t", "after");
    awaitConnection(1);

    files.join("ca.crt", "other-ca.crt");
    broker.process().signal("TERM").status();
    broker.start();
    awaitConnection(2);
  }

  /** Each message has a topic of its own and is not retained, so only the session can bring it. */
  @Test
  void aCertificateInAnotherNameIsANewLoginThatLosesNothingUnderLoad() throws Exception {
    files.signed("successor", "ca");
    MqttPublisher publisher = site.publisher(broker.address);
    configure(url, "successor");
    CompletableFuture<Void> underWay = new CompletableFuture<>();
    CompletableFuture<Void> reloaded = underWay.thenRunAsync(station::reload);
    for (int n = 0; n < LOAD; n++) {
      publisher.publish("t/" + n, "v".getBytes(UTF_8), 1, false);
      if (n == LOAD / 4) {
        underWay.complete(null);
      }
    }
    reloaded.get();
    awaitConnection(2);
    await().until(() -> station.picture().summary().topics() == LOAD);
  }

  @Test
  void thePasswordForAnotherBrokerIsNotGivenToThisOne() throws Exception {
    Files.writeString(site.file("password"), "for the other\n");
    configure("ssl://127.0.0.1:1", "client");
    station.reload();
    awaitProblem("until a restart");
    broker.process().signal("TERM").status();
    broker.start();
    awaitConnection(2);
  }

  private void configure(String url, String certificate) throws IOException {
    site.set(
            "mqtt",
            ("{url: '%1$s', ca-file: trusted.crt, cert-file: %2$s.crt, key-file: %2$s.key,"
                    + " username: me, password-file: password}")
                .formatted(url, certificate))
        .config();
  }

  private void publish(String value) throws IOException {
    site.publisher(broker.address).publish("t", value.getBytes(UTF_8), 1, false);
  }

  private void awaitConnection(long number) {
    await()
        .untilAsserted(
            () -> {
              assertThat(station.counters().get(Counters.Count.BROKER_CONNECTS)).isEqualTo(number);
              assertThat(station.picture().summary().brokerUp()).isTrue();
            });
  }

  private void awaitProblem(String text) {
    await()
        .untilAsserted(
            () -> assertThat(station.picture().summary().problems().toString()).contains(text));
  }
}
