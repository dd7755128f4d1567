package io.freshcast.system.station;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.read.ListAppender;
import com.fasterxml.jackson.databind.JsonNode;
import io.freshcast.agent.Update;
import io.freshcast.emulator.report.EventsFile;
import io.freshcast.emulator.report.Run;
import io.freshcast.protocol.AgentParameters;
import io.freshcast.protocol.Rejected;
import io.freshcast.protocol.v1.handshake.Handshake;
import io.freshcast.station.core.inbox.Offer;
import io.freshcast.station.core.observe.Counters;
import io.freshcast.station.runtime.StationRuntime;
import io.freshcast.station.status.Json;
import io.freshcast.station.status.UserStatus;
import io.freshcast.system.support.MqttWire;
import io.freshcast.system.support.Site;
import io.freshcast.system.support.Watcher;
import java.io.IOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.nio.file.Files;
import java.time.Duration;
import java.util.Base64;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.slf4j.LoggerFactory;

class OperationsTest {
  @RegisterExtension final Site site = new Site();

  @Test
  void aRefusedValueLeavesItsUsersOutOfDateAcrossARestart() throws IOException {
    site.user("u", "#");
    try (StationRuntime first = site.station();
        Watcher agent = site.agent("u", first.udpAddress())) {
      Site.offer(first, "t", "small");
      agent.awaitValue("t", "small");
      first.intake().offer(Offer.of("t", new byte[70_000]));
      first.intake().offer(Offer.of("never", new byte[70_000]));
      awaitOutOfDate(first);
    }
    StationRuntime second = site.station();
    Watcher agent = site.agent("u", second.udpAddress());
    agent.awaitValue("t", "small");
    awaitOutOfDate(second);
    Stream.of("t", "never").forEach(topic -> Site.offer(second, topic, "small"));
    await().until(() -> second.picture().users().get("u").staleTopics() == 0);
    assertThat(second.picture().summary().problems()).isEmpty();
  }

  private static void awaitOutOfDate(StationRuntime station) {
    await()
        .untilAsserted(
            () -> {
              UserStatus user = station.picture().users().get("u");
              assertThat(user.why()).isEqualTo("a value was too large");
              assertThat(user.staleTopics()).isEqualTo(2);
              assertThat(user.aosSeconds()).isGreaterThan(0.2);
            });
    assertThat(station.picture().summary().problems())
        .singleElement()
        .asString()
        .contains("2 topics", "limits.max-payload");
  }

  @Test
  void aReloadUnderLoadAddsOneUserAndRemovesAnotherAndNobodyElseRejoins() throws IOException {
    StationRuntime station = site.user("stays", "t").user("goes", "t").station();
    Watcher stays = site.agent("stays", station.udpAddress());
    Watcher goes = site.agent("goes", station.udpAddress());
    AtomicLong counter = new AtomicLong();
    ScheduledExecutorService load = Executors.newSingleThreadScheduledExecutor();
    site.closing(load::shutdownNow);
    load.scheduleAtFixedRate(
        () -> Site.offer(station, "t", Long.toString(counter.incrementAndGet())),
        0,
        1,
        MILLISECONDS);
    await().until(() -> stays.values("t").size() > 20 && goes.values("t").size() > 20);

    site.user("goes").user("comes", "t").config();
    station.reload();
    long atReload = counter.get();
    Watcher comes = site.agent("comes", station.udpAddress());
    await().until(() -> comes.values("t").size() > 20);
    load.shutdown();
    await().until(load::isTerminated);

    stays.awaitRisingTo("t", counter.get());
    comes.awaitRisingTo("t", counter.get());
    assertThat(goes.values("t")).allMatch(value -> Long.parseLong(value) <= atReload);
    assertThat(station.picture().users().values())
        .extracting(user -> user.name() + " " + user.joins())
        .containsExactlyInAnyOrder("stays 1", "comes 1");
  }

  @Test
  void aBadFileLeavesTheRunningSettingsAsTheyWere() throws IOException {
    StationRuntime station = site.user("u", "t").station();
    site.user("u", "other").set("slot", "10").config();
    assertThatThrownBy(station::reload).hasMessageContaining("not a time with a unit");
    Site.offer(station, "t", "v");
    site.agent("u", station.udpAddress()).awaitValue("t", "v");
    assertThat(station.picture().summary().problems())
        .singleElement()
        .asString()
        .contains("reload was refused");
  }

  @Test
  void aDeletedTopicNoLongerCountsOnceItsUserKnows() throws IOException {
    StationRuntime station = site.user("u", "t").station();
    Site.offer(station, "t", "v");
    site.agent("u", station.udpAddress()).awaitValue("t", "v");
    assertThat(station.picture().users().get("u").topics()).isOne();

    station.intake().offer(Offer.of("t", null));

    await()
        .untilAsserted(
            () ->
                assertThat(station.picture().users().get("u"))
                    .extracting(UserStatus::topics, UserStatus::why)
                    .containsExactly(0, "none of its topics has a value"));
  }

  @Test
  void twoAgentsWithOneNameAreShownUntilOneIsLeft() throws IOException {
    StationRuntime station = site.user("u", "t").station();
    Site.offer(station, "t", "v");
    site.agent("u", station.udpAddress()).awaitValue("t", "v");
    assertThat(station.picture().users().get("u").why()).isEmpty();

    Watcher clone = site.agent("u", station.udpAddress());
    await().until(() -> station.picture().users().get("u").why().equals("keeps rejoining"));

    clone.close();
    await().until(() -> station.picture().users().get("u").why().isEmpty());
  }

  @Test
  void metricsAreCappedByUserWithExactTotalsAndSurviveACollection() throws Exception {
    StationRuntime station =
        site.set("metrics", "{max-users: 1}").user("a\"b", "t").user("second", "t").station();
    Site.offer(station, "t", "payload-text");
    site.agent("second", station.udpAddress()).awaitValue("t", "payload-text");
    System.gc();
    String metrics = Site.get(station.httpAddress(), "/metrics").body();
    assertThat(metrics.lines().filter(line -> !line.startsWith("#")))
        .allMatch(line -> line.startsWith("freshcast_"))
        .contains(
            "freshcast_user_online{user=\"a\\\"b\"} 0.0",
            "freshcast_users{state=\"online\"} 1.0",
            "freshcast_updates_received_total 1.0");
    assertThat(metrics).doesNotContain("\"second\"");
    JsonNode status = Json.MAPPER.readTree(Site.get(station.httpAddress(), "/api/status").body());
    assertThat(status.at("/users/0/why").asText()).as("worst first").isEqualTo("has not joined");
    assertThat(Site.get(station.httpAddress(), "/api/user?name=second").body())
        .contains("\"topic\":\"t\"")
        .doesNotContain("payload-text");
  }

  @Test
  void httpIsReadOnlyAndNeedsItsToken() throws Exception {
    Files.writeString(site.file("token"), "sesame\n");
    InetSocketAddress http =
        site.set("http", "{listen: '127.0.0.1:0', token-file: token}").station().httpAddress();
    assertThat(Site.get(http, "/metrics", "Authorization", "Bearer wrong").statusCode())
        .isEqualTo(401);
    assertThat(Site.get(http, "/").statusCode()).isEqualTo(401);
    assertThat(Site.get(http, "/healthz").body()).isEqualTo("ok\n");
    assertThat(Site.get(http, "/api/status", "Authorization", "Bearer sesame").statusCode())
        .isEqualTo(200);
    assertThat(
            Site.get(
                    http,
                    "/",
                    "Authorization",
                    "Basic " + Base64.getEncoder().encodeToString("any:sesame".getBytes(UTF_8)))
                .body())
        .contains("<title>Freshcast");
    try (Socket client = new Socket(http.getAddress(), http.getPort())) {
      client.getOutputStream().write("DELETE /api/status HTTP/1.1\r\n\r\n".getBytes(UTF_8));
      assertThat(new String(client.getInputStream().readAllBytes(), UTF_8))
          .startsWith("HTTP/1.1 405");
    }
  }

  @Test
  void httpConnectionsBeyondTheLimitAreTurnedAway() throws IOException {
    StationRuntime station =
        site.set("http", "{listen: '127.0.0.1:0', max-connections: 1}").station();
    site.closing(MqttWire.to(station.httpAddress()));
    assertThat(site.closing(MqttWire.to(station.httpAddress())).receive()).isEqualTo("closed");
    assertThat(station.counters().get(Counters.Refusal.HTTP_CONNECTIONS)).isOne();
  }

  @Test
  void strayDatagramsAreCounted() throws IOException {
    StationRuntime station = site.user("u", "t").station();
    try (DatagramSocket stranger = new DatagramSocket()) {
      for (byte[] datagram :
          List.of(
              new byte[] {9, 9},
              new byte[] {1},
              new Handshake("u", new byte[32], AgentParameters.POLLABLE, new Random(1)).hello())) {
        stranger.send(new DatagramPacket(datagram, datagram.length, station.udpAddress()));
      }
    }
    await()
        .untilAsserted(
            () ->
                assertThat(
                        Stream.of(
                                Rejected.Reason.VERSION,
                                Rejected.Reason.MALFORMED,
                                Rejected.Reason.UNAUTHENTIC)
                            .map(station.counters()::get))
                    .containsOnly(1L));
  }

  @Test
  void aRecordingStaysWithinItsSizeAndBecomesAReport() throws IOException {
    String topic = "=cmd,\"<b>";
    try (StationRuntime station =
        site.set("record", "{file: events.csv, max-size: 64KiB}")
            .set("slot", "1ms")
            .user("u", "#")
            .station()) {
      Watcher agent = site.agent("u", station.udpAddress());
      for (long n = 0; agent.values(topic).size() < 1500; n++) {
        Site.offer(station, topic, Long.toString(n));
        String value = Long.toString(n);
        await()
            .pollInterval(Duration.ofMillis(1))
            .until(() -> agent.agent().latest(topic).map(Update::text).equals(Optional.of(value)));
      }
    }
    assertThat(Files.size(site.file("events.csv")) + Files.size(site.file("events.csv.1")))
        .isBetween(32L << 10, 64L << 10);
    assertThat(site.file("events.csv.1")).content().contains(",\"'=cmd,\"\"<b>\",");
    List<Run> runs = EventsFile.read(site.file("events.csv"));
    assertThat(runs)
        .singleElement()
        .matches(
            run ->
                run.policy().equals("whittle")
                    && run.meanAos() > 0
                    && run.userMeans().containsKey("u"));
  }

  @Test
  void theLogHasTheConfigsWarningsAtTheStartAndAtAReload() throws IOException {
    Logger logger = (Logger) LoggerFactory.getLogger(StationRuntime.class);
    ListAppender<ILoggingEvent> log = new ListAppender<>();
    log.start();
    logger.addAppender(log);
    site.closing(() -> logger.detachAppender(log));

    StationRuntime station = site.user("u", "a/door;a/bell").station();
    site.user("u", "b/door,b/bell").config();
    station.reload();

    assertThat(log.list)
        .extracting(ILoggingEvent::getFormattedMessage)
        .anyMatch(
            line ->
                line.matches(".*station.yaml:\\d+: users.topics: 'a/door;a/bell' is read as one.*"))
        .anyMatch(line -> line.contains("'b/door,b/bell' is read as one"));
  }
}
