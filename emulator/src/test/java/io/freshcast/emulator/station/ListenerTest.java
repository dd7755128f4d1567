package io.freshcast.emulator.station;

import static io.freshcast.emulator.support.MqttWire.bytes;
import static org.assertj.core.api.Assertions.assertThat;

import io.freshcast.emulator.support.MqttWire;
import io.freshcast.emulator.support.Site;
import io.freshcast.emulator.support.Watcher;
import io.freshcast.protocol.Wire;
import io.freshcast.station.core.observe.Counters;
import io.freshcast.station.runtime.StationRuntime;
import java.io.IOException;
import java.nio.file.Files;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class ListenerTest {
  private static final short ID = 7;
  private static final short NO_KEEP_ALIVE = 0;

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

  @Test
  void repeatsAfterAReconnectionRollNobodyBack() throws IOException {
    start("");
    connect().send(0x32, "t", (short) 1, bytes("1")).send(0x32, "t", (short) 2, bytes("2"));
    agent.awaitValue("t", "2");
    long received = station.counters().get(Counters.Count.UPDATES_RECEIVED);
    MqttWire again =
        connect().send(0x3a, "t", (short) 1, bytes("1")).send(0x3a, "t", (short) 2, bytes("2"));
    assertThat(List.of(again.receive(), again.receive())).containsExactly("400001", "400002");
    assertThat(station.counters().get(Counters.Count.UPDATES_RECEIVED)).isEqualTo(received + 1);
    again.send(0x30, "t", bytes("3"));
    agent.awaitRisingTo("t", 3);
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
