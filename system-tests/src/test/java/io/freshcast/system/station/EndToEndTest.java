package io.freshcast.system.station;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.freshcast.agent.Update;
import io.freshcast.agent.sink.MqttPublisher;
import io.freshcast.emulator.live.StationFiles;
import io.freshcast.input.Addresses;
import io.freshcast.station.Station;
import io.freshcast.station.config.Config;
import io.freshcast.station.core.observe.Counters;
import io.freshcast.station.core.observe.Events;
import io.freshcast.station.runtime.StationRuntime;
import io.freshcast.system.support.LossyCell;
import io.freshcast.system.support.Site;
import io.freshcast.system.support.Watcher;
import io.micrometer.core.instrument.MeterRegistry;
import java.io.IOException;
import java.lang.ref.WeakReference;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.NetworkInterface;
import java.net.ServerSocket;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Assumptions;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class EndToEndTest {
  @RegisterExtension final Site site = new Site();

  @ParameterizedTest
  @ValueSource(strings = {"broadcast", "unicast"})
  void threeAgentsEndWithTheLastValueOverALinkThatLosesThirtyPercentEachWay(String delivery)
      throws IOException {
    if (delivery.equals("unicast")) {
      site.set("udp", "{listen: '127.0.0.1:0', delivery: unicast, keep-alive: 400ms}");
    }
    StationRuntime station = LossyCell.users(site).station();
    LossyCell.check(site, station, station.mqttAddress());
  }

  @Test
  void oddTopicsAndPayloadsArriveExactly() throws IOException {
    StationRuntime station = site.user("u", "#").station();
    Watcher agent = site.agent("u", station.udpAddress());
    MqttPublisher publisher = site.publisher(station.mqttAddress());
    Random random = new Random(1);
    Map<String, Integer> sizes =
        Map.of(
            "a b/c.d", 0, "/", 1, "a//", 1160, "é/ü", 1161, "🚪/ｗ", 65_536, "x".repeat(400), 1100);
    for (String topic : sizes.keySet()) {
      byte[] payload = new byte[sizes.get(topic)];
      random.nextBytes(payload);
      publisher.publish(topic, payload, 2, false);
      await()
          .untilAsserted(
              () -> assertThat(agent.agent().latest(topic).map(Update::payload)).hasValue(payload));
    }
    publisher.publish("/", new byte[0], 1, true);
    agent.awaitValue("/", "(deleted)");
    assertThat(agent.agent().latest("/")).isEmpty();
  }

  @Test
  void anAgentMayStartFirstAndOutlivesRestartsAndAWipe() throws Exception {
    InetSocketAddress address =
        new InetSocketAddress(InetAddress.getLoopbackAddress(), StationFiles.freeUdpPort());
    site.set(
            "udp",
            "{listen: '" + Addresses.text(address) + "', delivery: unicast, keep-alive: 400ms}")
        .user("u", "t");
    Watcher agent = site.agent("u", address);
    for (int run = 1; run <= 3; run++) {
      try (StationRuntime station = site.set("state-dir", run < 3 ? "state" : "wiped").station()) {
        Site.offer(station, "t", Integer.toString(run));
        agent.awaitRisingTo("t", run);
      }
    }
    agent.close();
    site.station();
    Watcher restarted = site.agent("u", address);
    assertThat(restarted.agent().awaitCurrentValues(Duration.ofSeconds(60))).isTrue();
    assertThat(restarted.agent().latest("t").map(Update::text)).hasValue("3");
  }

  @Test
  void itWorksOverIpv6() throws IOException {
    Assumptions.assumeTrue(
        NetworkInterface.getByInetAddress(Addresses.resolve("::1", 0).getAddress()) != null);
    StationRuntime station = site.set("udp", "{listen: '[::1]:0'}").user("u", "t").station();
    Site.offer(station, "t", "v");
    site.agent("u", station.udpAddress()).awaitValue("t", "v");
  }

  @Test
  void twentyUsersOfOneTopicCostOnePacketAnUpdate() throws IOException {
    List<String> names = IntStream.range(0, 20).mapToObj(n -> "u" + n).toList();
    for (String name : names) {
      site.user(name, "t");
    }
    // In strict slots the wait for an ACK is half a slot at least, which outlasts a busy test
    // machine.

    StationRuntime station =
        site.set("slot", "500ms")
            .set("strict-slots", "true")
            .set("packets-per-slot", "100")
            .station();
    List<Watcher> agents = new ArrayList<>();
    for (String name : names) {
      agents.add(site.agent(name, station.udpAddress()));
    }
    long before = 0;
    for (int n = 0; n <= 5; n++) {
      String value = Integer.toString(n);
      Site.offer(station, "t", value);
      agents.forEach(agent -> agent.awaitValue("t", value));
      before = n == 0 ? station.counters().get(Counters.Count.PACKETS_VALUE) : before;
    }
    await().until(() -> station.picture().summary().aosSeconds() == 0);
    assertThat(station.counters().get(Counters.Count.PACKETS_VALUE) - before).isEqualTo(5);
  }

  @Test
  void aTakenPortIsNamedAndLeavesNothingRunning() throws IOException {
    try (ServerSocket taken = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      site.set("http", "{listen: '127.0.0.1:" + taken.getLocalPort() + "'}");
      assertThatThrownBy(site::station)
          .hasMessageStartingWith(
              "cannot listen on 127.0.0.1:" + taken.getLocalPort() + " (http.listen): ");
    }
    assertThat(site.station().picture().summary().storeUp()).isTrue();
  }

  @Test
  void aClosedStationCanBeCollectedWhileItsRegistryLives() throws Exception {
    MeterRegistry registry = StationRuntime.prometheus();
    WeakReference<Counters> reachedByEveryPart = serveAndClose(registry);

    await()
        .until(
            () -> {
              System.gc();
              return reachedByEveryPart.get() == null;
            });
    assertThat(registry.getMeters()).isEmpty();
  }

  private WeakReference<Counters> serveAndClose(MeterRegistry registry) throws Exception {
    try (StationRuntime station =
        StationRuntime.start(Config.read(site.user("u", "t").config()), registry, Events.NONE)) {
      site.publisher(station.mqttAddress()).publish("t", "v".getBytes(UTF_8), 1, false);
      site.agent("u", station.udpAddress()).awaitValue("t", "v");
      assertThat(Site.get(station.httpAddress(), "/metrics").statusCode()).isEqualTo(200);
      return new WeakReference<>(station.counters());
    }
  }

  @Test
  void theLibraryReportsToTheCallersRegistry() throws IOException {
    MeterRegistry registry = new io.micrometer.core.instrument.simple.SimpleMeterRegistry();
    Station station =
        site.closing(
            Station.start(
                site.set("mqtt", "{embedded: off}")
                    .set("http", "{listen: off}")
                    .user("u", "t")
                    .config(),
                registry));
    station.offer("t", "v".getBytes(UTF_8));
    site.agent("u", station.address()).awaitValue("t", "v");
    assertThat(registry.get("freshcast.updates.received").functionCounter().count()).isEqualTo(1);
    assertThatThrownBy(() -> station.offer("t", new byte[70_000]))
        .hasMessageContaining("limits.max-payload");
    station.close();
    assertThat(registry.getMeters()).isEmpty();
    assertThatThrownBy(() -> station.delete("t")).hasMessage("the station has stopped");
  }
}
