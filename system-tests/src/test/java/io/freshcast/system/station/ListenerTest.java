package io.freshcast.system.station;

import static io.freshcast.system.support.MqttWire.bytes;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.freshcast.agent.core.Delivery;
import io.freshcast.protocol.Wire;
import io.freshcast.station.core.observe.Counters;
import io.freshcast.station.runtime.StationRuntime;
import io.freshcast.system.support.MqttWire;
import io.freshcast.system.support.Site;
import io.freshcast.system.support.Watcher;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ListenerTest {
  private static final short ID = 7;
  private static final short NO_KEEP_ALIVE = 0;
  private static final int DUP = 8;
  private static final byte[] LASTING = seconds(0x11, 3600);

  @RegisterExtension final Site site = new Site();

  private StationRuntime station;
  private Watcher agent;

  private void start(String more) throws IOException {
    station = site.set("mqtt", "{embedded: '127.0.0.1:0', " + more + "}").user("u", "#").station();
    agent = site.agent("u", station.udpAddress());
  }

  private MqttWire connect() throws IOException {
    MqttWire client =
        site.closing(MqttWire.to(station.mqttAddress()))
            .send(0x10, "MQTT", 4, 0x02, NO_KEEP_ALIVE, "");
    assertThat(client.receive()).isEqualTo("200000");
    return client;
  }

  @Test
  void mqtt311WorksAtEveryQosWithNoClientId() throws IOException {
    start("");
    MqttWire client = connect().send(0x30, "q0", bytes("a"));
    assertThat(client.send(0x32, "q1", ID, bytes("b")).receive()).isEqualTo("400007");
    assertThat(client.send(0x34, "q2", ID, bytes("c")).receive()).isEqualTo("500007");
    assertThat(client.send(0x3c, "q2", ID, bytes("a repeat")).receive()).isEqualTo("500007");
    assertThat(client.send(0x62, ID).receive()).isEqualTo("700007");
    Map.of("q0", "a", "q1", "b", "q2", "c").forEach(agent::awaitValue);
  }

  @Test
  void aWillIsAnUpdateUnlessTheClientSaysGoodbye() throws IOException {
    start("");
    for (String name : List.of("polite", "crashed")) {
      try (MqttWire client = MqttWire.to(station.mqttAddress())) {
        assertThat(client.send(0x10, "MQTT", 4, 0x06, NO_KEEP_ALIVE, name, name, "gone").receive())
            .isEqualTo("200000");
        if (name.equals("polite")) {
          assertThat(client.send(0xe0).receive()).isEqualTo("closed");
        }
      }
    }
    agent.awaitValue("crashed", "gone");
    assertThat(station.picture().summary().topics()).isOne();
  }

  @Test
  void anAgentThatWouldFeedValuesBackIsRefused() throws IOException {
    start("");
    assertThat(
            site.closing(MqttWire.to(station.mqttAddress()))
                .send(0x10, "MQTT", 4, 0x02, NO_KEEP_ALIVE, Wire.REPUBLISHER_ID + 1)
                .receive())
        .isEqualTo("closed");
    assertThat(station.picture().summary().problems().toString()).contains("--mqtt");
  }

  @Test
  void itsOwnValueThatABridgeBringsBackIsAcknowledgedAndNotTaken() throws IOException {
    start("");
    Site.offer(station, "t", "new");
    BlockingQueue<Delivery> deliveries = new LinkedBlockingQueue<>();
    site.user("republisher", "t").config();
    station.reload();
    site.bareAgent("republisher", station.udpAddress(), deliveries::add);
    String store =
        HexFormat.of().toHexDigits(await().until(deliveries::poll, Objects::nonNull).store());

    MqttWire bridge = site.closing(MqttWire.to(station.mqttAddress()));
    assertThat(bridge.send(0x10, "MQTT", 5, 0x02, NO_KEEP_ALIVE, 0, "").receive())
        .startsWith("200000");
    int propertyBytes = 5 + "freshcast-store".length() + store.length();
    assertThat(
            bridge
                .send(0x33, "t", ID, propertyBytes, 0x26, "freshcast-store", store, bytes("old"))
                .receive())
        .startsWith("400007");
    assertThat(station.counters().get(Counters.Count.UPDATES_RECEIVED)).isOne();
    assertThat(station.picture().summary().problems().toString()).contains("--mqtt");
  }

  @Test
  void aSubscriptionIsRefused() throws IOException {
    start("");
    assertThat(connect().send(0x82, ID, "#", 0).receive()).isEqualTo("90000780");
  }

  @Test
  void anOversizedMessageIsSkippedAndTheConnectionGoesOn() throws IOException {
    start("");
    MqttWire client = site.closing(MqttWire.to(station.mqttAddress()));
    assertThat(client.send(0x10, "MQTT", 5, 0x02, NO_KEEP_ALIVE, 0, "").receive())
        .startsWith("200000");
    assertThat(client.send(0x32, "huge", ID, 0, new byte[20 << 20]).receive())
        .startsWith("40000797");
    client.send(0x30, "small", 0, bytes("v"));
    agent.awaitValue("small", "v");
    assertThat(station.counters().get(Counters.Refusal.TOO_LARGE)).isOne();
  }

  @ParameterizedTest
  @CsvSource({"1,false", "1,true", "2,false", "2,true"})
  void aSessionIsResumedAndItsRepeatsUndoNothing(int qos, boolean restarts) throws IOException {
    start("");
    int first = 0x30 | (qos << 1);
    MqttWire client = connectAs("a", LASTING, "200000");
    client.send(first, "t", ID, 0, bytes("1")).receive();
    connect().send(0x32, "t", ID, bytes("2")).receive();
    if (restarts) {
      station.close();
      start("");
    }
    MqttWire again = connectAs("a", LASTING, "200100");
    assertThat(again.send(first | DUP, "t", ID, 0, bytes("1")).receive()).contains("00007");
    again.send(0x30, "last", 0, bytes("v"));
    agent.awaitValue("last", "v");
    agent.awaitValue("t", "2");
    assertThat(station.counters().get(Counters.Count.UPDATES_RECEIVED)).isEqualTo(restarts ? 1 : 3);
  }

  @Test
  void aRepeatOfWhatNeverArrivedIsAcknowledgedAndDoesNotUndoALaterMessage() throws IOException {
    start("");
    MqttWire client = connect();
    for (short id = 1; id <= 3; id++) {
      assertThat(client.send(0x3a, "t", id, bytes("" + id)).receive()).isEqualTo("40000" + id);
    }
    client.send(0x3a, "only", ID, bytes("v")).receive();
    connect().send(0x32, "t", ID, bytes("4")).receive();
    agent.awaitValue("only", "v");
    agent.awaitRisingTo("t", 4);
  }

  @Test
  void aSessionEndsWithACleanStartOrWithItsTime() throws IOException {
    start("");
    MqttWire first = connectAs("a", LASTING, "200000");
    MqttWire clean = site.closing(MqttWire.to(station.mqttAddress()));
    assertThat(clean.send(0x10, "MQTT", 5, 0x02, NO_KEEP_ALIVE, 0, "a").receive())
        .startsWith("200000");
    assertThat(first.receive()).as("taken over").startsWith("e08e");
    assertThat(connectAs("a", LASTING, "200000").send(0xe0, 0, seconds(0x11, 0)).receive())
        .isEqualTo("closed");
    connectAs("a", LASTING, "200000");
  }

  @Test
  void aDelayedWillIsDroppedIfItsClientComesBackInTime() throws IOException {
    start("");
    for (String name : List.of("back", "gone")) {
      try (MqttWire client = MqttWire.to(station.mqttAddress())) {
        byte[] delay = seconds(0x18, name.equals("back") ? 3600 : 1);
        client
            .send(0x10, "MQTT", 5, 0x04, NO_KEEP_ALIVE, LASTING, name, delay, name, "offline")
            .receive();
      }
    }
    agent.awaitValue("gone", "offline");
    connectAs("back", LASTING, "200100").send(0x30, "last", 0, bytes("v"));
    agent.awaitValue("last", "v");
    assertThat(agent.values("back")).isEmpty();
  }

  @ParameterizedTest
  @CsvSource({
    "MQTT,132,2,200000",
    "MQIsdp,131,2,200000",
    "MQTT,6,2,200001",
    "MQTT,3,2,200001",
    "MQTT,4,0,200002"
  })
  void everyConnectGetsAnAnswer(String name, int level, int flags, String answer)
      throws IOException {
    start("");
    MqttWire client = site.closing(MqttWire.to(station.mqttAddress()));
    assertThat(
            client.send(0x10, name, level, flags, NO_KEEP_ALIVE, flags == 0 ? "" : "id").receive())
        .isEqualTo(answer);
  }

  @Test
  void mqtt5IsToldTheLargestPacket() throws IOException {
    start("");
    MqttWire client = site.closing(MqttWire.to(station.mqttAddress()));
    assertThat(client.send(0x10, "MQTT", 5, 0x02, NO_KEEP_ALIVE, 0, "id").receive())
        .contains("27" + HexFormat.of().toHexDigits((64 + 16) << 10));
  }

  /** Connects in MQTT 5, with no clean start. */
  private MqttWire connectAs(String id, byte[] properties, String answer) throws IOException {
    MqttWire client = site.closing(MqttWire.to(station.mqttAddress()));
    assertThat(client.send(0x10, "MQTT", 5, 0, NO_KEEP_ALIVE, properties, id).receive())
        .startsWith(answer);
    return client;
  }

  /** Properties that hold one time. */
  private static byte[] seconds(int property, int seconds) {
    return ByteBuffer.allocate(6).put((byte) 5).put((byte) property).putInt(seconds).array();
  }

  @Test
  void aPasswordIsNeededIfOneIsSet() throws IOException {
    Files.writeString(site.file("password"), "sesame\n");
    start("username: me, password-file: password");
    for (String password : List.of("sesam", "sesame")) {
      try (MqttWire client = MqttWire.to(station.mqttAddress())) {
        assertThat(
                client.send(0x10, "MQTT", 4, 0xc2, NO_KEEP_ALIVE, "id", "me", password).receive())
            .isEqualTo(password.equals("sesame") ? "200000" : "200004");
      }
    }
    assertThat(
            site.closing(MqttWire.to(station.mqttAddress())).send(0x30, "t", bytes("v")).receive())
        .isEqualTo("closed");
    assertThat(station.counters().get(Counters.Count.UPDATES_RECEIVED)).isZero();
  }

  @Test
  void connectionsBeyondTheLimitAreTurnedAway() throws IOException {
    start("max-connections: 1");
    connect();
    assertThat(site.closing(MqttWire.to(station.mqttAddress())).receive()).isEqualTo("closed");
    assertThat(station.counters().get(Counters.Refusal.MQTT_CONNECTIONS)).isOne();
  }
}
