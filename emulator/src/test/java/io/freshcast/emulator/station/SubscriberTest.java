package io.freshcast.emulator.station;

import static io.freshcast.emulator.support.MqttWire.bytes;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.freshcast.emulator.support.MqttWire;
import io.freshcast.emulator.support.Site;
import io.freshcast.emulator.support.Watcher;
import io.freshcast.station.core.observe.Counters;
import io.freshcast.station.runtime.StationRuntime;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The station as the client of a scripted broker that does what Paho cannot bear. */
class SubscriberTest {
  @RegisterExtension final Site site = new Site();

  private ServerSocket broker;
  private StationRuntime station;

  private Watcher start(String... filters) throws IOException {
    broker = site.closing(new ServerSocket(0, 5, InetAddress.getLoopbackAddress()));
    broker.setSoTimeout(30_000);
    station =
        site.set("mqtt", "{url: '127.0.0.1:" + broker.getLocalPort() + "', keep-alive: 1h}")
            .user("u", filters)
            .station();
    return site.agent("u", station.udpAddress());
  }

  /** Accepts the station in one version of MQTT, and grants its subscriptions. */
  private MqttWire accept(int version, int filters) throws IOException {
    MqttWire client = site.closing(new MqttWire(broker.accept()));
    if (client.receive().startsWith("1000044d51545405") && version == 4) {
      client.send(0x20, 0, 1);
      return accept(version, filters);
    }
    byte[] properties = new byte[version == 5 ? 1 : 0];
    client.send(0x20, 0, 0, properties);
    for (int qos = 0; qos <= 1; qos++) {
      String subscribe = client.receive();
      assertThat(subscribe).startsWith("82");
      client.send(0x90, HexFormat.of().parseHex(subscribe, 2, 6), properties, new byte[filters]);
    }
    await().until(() -> station.picture().summary().brokerUp());
    return client;
  }

  @ParameterizedTest
  @ValueSource(ints = {4, 5})
  void emojiControlCharactersAndOversizedMessagesDoNotStopIt(int version) throws IOException {
    Watcher agent = start("🚪/#", "x/#");
    MqttWire client = accept(version, 2);
    byte[] properties = version == 5 ? new byte[] {7, 0x26, 0, 1, 'k', 0, 1, 1} : new byte[0];
    client
        .send(0x30, "🚪/ｗ", properties, bytes("a"))
        .send(0x30, "x/\u0001", properties, bytes("b"));
    assertThat(client.send(0x32, "x/huge", (short) 9, properties, new byte[20 << 20]).receive())
        .startsWith("400009");
    client.send(0x30, "x/last", properties, bytes("c"));
    Map.of("🚪/ｗ", "a", "x/\u0001", "b", "x/last", "c").forEach(agent::awaitValue);
    assertThat(station.counters().get(Counters.Count.BROKER_CONNECTS)).isOne();
  }

  @ParameterizedTest
  @ValueSource(ints = {4, 5})
  void ofRepeatsOnlyTheLastOfEachTopicIsOffered(int version) throws IOException {
    Watcher agent = start("t");
    MqttWire client = accept(version, 1);
    for (short id = 1; id <= 3; id++) {
      client.send(0x3a, "t", id, new byte[version == 5 ? 1 : 0], bytes("" + id));
    }
    agent.awaitValue("t", "3");
    assertThat(station.counters().get(Counters.Count.UPDATES_RECEIVED)).isOne();
  }

  @Test
  void overlappingFiltersDoNotDoubleAnUpdate() throws IOException {
    site.set("skip-unchanged", "false");
    Watcher agent = start("a/+", "+/b");
    MqttWire client = accept(5, 2);
    for (String topic : List.of("a/b", "a/b", "a/c", "a/c", "a/end")) {
      client.send(0x30, topic, 0, bytes("v"));
    }
    agent.awaitValue("a/end", "v");
    assertThat(station.counters().get(Counters.Count.UPDATES_RECEIVED)).isEqualTo(4);
  }

  @Test
  void itReportsALossAndSubscribesAgain() throws IOException, InterruptedException {
    Watcher agent = start("t");
    accept(5, 1).close();
    await()
        .untilAsserted(
            () ->
                assertThat(station.picture().summary().problems())
                    .singleElement()
                    .asString()
                    .startsWith("The broker is down"));
    assertThat(Site.get(station.httpAddress(), "/healthz").statusCode()).isEqualTo(503);
    accept(5, 1).send(0x30, "t", 0, bytes("v"));
    agent.awaitValue("t", "v");
  }
}
