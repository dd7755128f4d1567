package io.freshcast.system.station;

import static io.freshcast.system.support.MqttWire.bytes;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.freshcast.station.core.observe.Counters;
import io.freshcast.station.runtime.StationRuntime;
import io.freshcast.station.status.TopicStatus;
import io.freshcast.system.support.MqttWire;
import io.freshcast.system.support.Site;
import io.freshcast.system.support.Watcher;
import java.io.IOException;
import java.time.Instant;
import java.util.HexFormat;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Rules and status, through the embedded listener. */
class RulesTest {
  private static final short ID = 1;

  @RegisterExtension final Site site = new Site();
  private StationRuntime station;

  @Test
  void aReloadTakesUpIgnoredFieldsAndALifetime() throws IOException {
    station = site.user("u", "#").station();
    Watcher agent = site.agent("u", station.udpAddress());
    Site.offer(station, "lamp", "{\"on\":true,\"linkquality\":1}");
    Site.offer(station, "gate", "open");
    agent.awaitValue("gate", "open");
    site.set(
            "topics",
            "[{match: lamp, ignore-fields: linkquality}, {match: gate, expire-after: 100ms}]")
        .config();
    station.reload();
    agent.awaitValue("gate", "(deleted)");
    Site.offer(station, "lamp", "{\"linkquality\":2, \"on\":true}");
    assertThat(station.counters().get(Counters.Count.UPDATES_UNCHANGED)).isOne();
    Site.offer(station, "lamp", "{ \"on\":false }");
    agent.awaitValue("lamp", "{ \"on\":false }");
    assertThat(agent.values("gate")).containsExactly("open", "(deleted)");
  }

  @Test
  void anExpiryIntervalEndsAValueAndPublishingAgainPutsThatOff() throws IOException {
    station = site.set("topics", "[{match: t, expire-after: 1h}]").user("u", "#").station();
    Watcher agent = site.agent("u", station.udpAddress());
    MqttWire client = connect();
    client.send(0x32, "t", ID, 0, bytes("v")).receive();
    agent.awaitValue("t", "v");
    byte[] oneSecond = {9, 0x01, 0, 0x01, 0, 0x02, 0, 0, 0, 1};
    client.send(0x32, "t", ID, oneSecond, bytes("v")).receive();
    agent.awaitValue("t", "(deleted)");
    assertThat(agent.values("t")).containsExactly("v", "(deleted)");
    await().until(() -> station.picture().summary().topics() == 0);
  }

  @Test
  void anAgentThatHasLostItsStationExpiresALargeValueAndSaysThatItIsNotConnected()
      throws IOException {
    station = site.set("topics", "[{match: t, expire-after: 3s}]").user("u", "#").station();
    Watcher agent = site.agent("u", station.udpAddress());
    Instant before = Instant.now();
    Site.offer(station, "t", "v".repeat(5000));
    agent.awaitValue("t", "v".repeat(5000));
    await().until(() -> agent.agent().status().currentAt().filter(before::isBefore).isPresent());
    assertThat(agent.agent().status().isConnected()).isTrue();
    station.close();
    Instant closed = Instant.now();
    agent.awaitValue("t", "(deleted)");
    await().until(() -> !agent.agent().status().isConnected());
    assertThat(agent.agent().status().currentAt().orElseThrow()).isBefore(closed);
  }

  @Test
  void aUserThatIsAddedLaterGetsWhatWasRetained() throws IOException {
    try (StationRuntime first = site.user("other", "x").station()) {
      station = first;
      connect().send(0x33, "t", ID, 0, bytes("v")).receive();
    }
    station = site.station();
    site.user("u", "t").config();
    station.reload();
    site.agent("u", station.udpAddress()).awaitValue("t", "v");
  }

  @Test
  void aClientFollowsTheStatusOfTheStationAndItsUsers() throws IOException {
    site.set("mqtt", "{embedded: '127.0.0.1:0', status-topic: f}")
        .user("a/b", "#")
        .user("other", "x");
    station = site.station();
    MqttWire client = connect().send(0x82, ID, 0, "f/#", 0, "t", 0);
    assertThat(client.receive()).isEqualTo("900001000080");
    awaitMessage(client, "f/station", "online");
    awaitMessage(client, "f/users/a%2Fb", "{\"online\":false,\"in_sync\":false");
    client.send(0x31, "f/station", 0, bytes("forged")).send(0x30, "t", 0, bytes("v"));
    Watcher agent = site.agent("a/b", station.udpAddress());
    awaitMessage(client, "f/users/a%2Fb", "{\"online\":true,\"in_sync\":true,\"changes\":1}");
    assertThat(agent.values("f/station")).isEmpty();
    assertThat(station.picture().summary().busiestTopics())
        .extracting(TopicStatus::topic, TopicStatus::users)
        .containsExactly(org.assertj.core.groups.Tuple.tuple("t", 1));
    site.user("other").config();
    station.reload();
    awaitMessage(client, "f/users/other", "$");
    station.close();
    awaitMessage(client, "f/station", "offline");
  }

  private MqttWire connect() throws IOException {
    MqttWire client = site.closing(MqttWire.to(station.mqttAddress()));
    assertThat(client.send(0x10, "MQTT", 5, 0x02, (short) 0, 0, "").receive()).startsWith("200000");
    return client;
  }

  /** Reads on to a message whose payload begins so. A dollar stands for its end. */
  private static void awaitMessage(MqttWire client, String topic, String start) throws IOException {
    String text = "";
    while (!text.contains(topic + "\0" + start)) {
      String packet = client.receive();
      assertThat(packet).isNotEqualTo("closed");
      text = new String(HexFormat.of().parseHex(packet), UTF_8) + "$";
    }
  }
}
