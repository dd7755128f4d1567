package io.freshcast.system.station;

import static io.freshcast.system.support.MqttWire.bytes;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.freshcast.station.core.inbox.PublishHistory;
import io.freshcast.station.core.observe.Counters;
import io.freshcast.station.runtime.StationRuntime;
import io.freshcast.system.support.LogLines;
import io.freshcast.system.support.MqttWire;
import io.freshcast.system.support.Site;
import io.freshcast.system.support.Watcher;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.ByteBuffer;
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

  /** Accepts the station in one version of MQTT, grants its subscriptions, and replays topics. */
  private MqttWire accept(int version, String... retained) throws IOException {
    MqttWire client = site.closing(new MqttWire(broker.accept()));
    if (client.receive().startsWith("1000044d51545405") && version == 4) {
      client.send(0x20, 0, 1);
      return accept(version, retained);
    }
    byte[] properties = new byte[version == 5 ? 1 : 0];
    client.send(0x20, 0, 0, properties);
    for (int barriers = version == 5 ? 2 : 1; barriers > 0; ) {
      String request = client.receive();
      byte[] id = HexFormat.of().parseHex(request, 2, 6);
      if (request.startsWith("82")) {
        client.send(0x90, id, properties, grants(request, version));
        for (String topic : retained) {
          client.send(0x31, topic, properties, bytes("replayed"));
        }
      } else {
        client.send(0xb0, id, properties, properties);
        barriers--;
      }
    }
    await().until(() -> station.picture().summary().brokerUp());
    return client;
  }

  private static byte[] grants(String subscribe, int version) {
    ByteBuffer in = ByteBuffer.wrap(HexFormat.of().parseHex(subscribe)).position(3);
    if (version == 5) {
      int properties = in.get();
      in.position(in.position() + properties);
    }
    ByteArrayOutputStream grants = new ByteArrayOutputStream();
    while (in.hasRemaining()) {
      int length = in.getShort();
      grants.write(in.position(in.position() + length).get() & 3);
    }
    return grants.toByteArray();
  }

  @ParameterizedTest
  @ValueSource(ints = {4, 5})
  void emojiControlCharactersAndOversizedMessagesDoNotStopIt(int version) throws IOException {
    Watcher agent = start("🚪/#", "x/#");
    MqttWire client = accept(version);
    byte[] properties = version == 5 ? new byte[] {7, 0x26, 0, 1, 'k', 0, 1, 1} : new byte[0];
    client
        .send(0x30, "🚪/ｗ", properties, bytes("a"))
        .send(0x30, "x/\u0001", properties, bytes("b"));
    client.send(0x32, "x/huge", (short) 9, properties, new byte[20 << 20]);
    for (String packet = client.receive();
        !packet.startsWith("400009");
        packet = client.receive()) {
      if (packet.startsWith("a2")) { // over MQTT 3 it checks whether the topics are retained
        client.send(0xb0, HexFormat.of().parseHex(packet, 2, 6));
      }
      assertThat(packet).isNotEqualTo("closed");
    }
    client.send(0x30, "x/last", properties, bytes("c"));
    Map.of("🚪/ｗ", "a", "x/\u0001", "b", "x/last", "c").forEach(agent::awaitValue);
    assertThat(station.counters().get(Counters.Count.BROKER_CONNECTS)).isOne();
  }

  @ParameterizedTest
  @ValueSource(ints = {4, 5})
  void aRepeatAfterAReconnectionIsNotOffered(int version) throws IOException {
    Watcher agent = start("t");
    byte[] properties = new byte[version == 5 ? 1 : 0];
    MqttWire client = accept(version);
    client
        .send(0x32, "t", (short) 1, properties, bytes("1"))
        .send(0x30, "t", properties, bytes("2"));
    agent.awaitValue("t", "2");
    client.close();
    client = site.closing(new MqttWire(broker.accept()));
    client.receive();
    client.send(0x20, 1, 0, properties).send(0x3a, "t", (short) 1, properties, bytes("1"));
    client.send(0x32, "t", (short) 2, properties, bytes("3"));
    await()
        .until(
            () ->
                station.intake().inbox().history("t").latest()
                    == PublishHistory.checksumOf(bytes("3")));
    assertThat(station.counters().get(Counters.Count.UPDATES_RECEIVED)).isEqualTo(3);
  }

  @Test
  void overlappingFiltersDoNotDoubleAnUpdate() throws IOException {
    site.set("skip-unchanged", "false");
    Watcher agent = start("a/+", "+/b");
    MqttWire client = accept(5);
    for (String topic : List.of("a/b", "a/b", "a/c", "a/c", "a/end")) {
      client.send(0x30, topic, 0, bytes("v"));
    }
    agent.awaitValue("a/end", "v");
    assertThat(station.counters().get(Counters.Count.UPDATES_RECEIVED)).isEqualTo(4);
  }

  @Test
  void theLogCountsOneOfAKindInTheSingular() throws IOException {
    LogLines log = site.closing(new LogLines());
    start("t");
    accept(5);
    station.reload();
    log.awaitText("subscribed to 1 filter\n", ": 1 user\n");
  }

  @Test
  void theLogTellsOfAReplayWithNoAgeOnATopicThatIsHeld() throws IOException {
    LogLines log = site.closing(new LogLines());
    site.set("topics", "[{match: '#', expire-after: 1h}]");
    Watcher agent = start("t");
    MqttWire client = accept(4, "unwanted");
    Site.offer(station, "t", "live");
    agent.awaitValue("t", "live");
    client.close();
    accept(4, "t");
    log.awaitText("'t' is not sent, since its age is unknown");
    assertThat(log.text()).doesNotContain("unwanted");
  }

  @Test
  void aBrokerThatSaysTheSessionWasTakenOverIsBelievedAtOnce() throws IOException {
    start("t");
    accept(5).send(0xe0, 0x8e, 0);
    accept(5);
    assertThat(station.picture().summary().problems().toString()).contains("client id 'freshcast");
  }

  @Test
  void itReportsALossAndSubscribesAgain() throws IOException, InterruptedException {
    Watcher agent = start("t");
    accept(5).close();
    await()
        .untilAsserted(
            () ->
                assertThat(station.picture().summary().problems())
                    .singleElement()
                    .asString()
                    .startsWith("The broker is down"));
    assertThat(Site.get(station.httpAddress(), "/healthz").statusCode()).isEqualTo(503);
    accept(5).send(0x30, "t", 0, bytes("v"));
    agent.awaitValue("t", "v");
  }
}
