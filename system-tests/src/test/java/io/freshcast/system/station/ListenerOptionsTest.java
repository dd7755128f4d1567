package io.freshcast.system.station;

import static io.freshcast.system.support.MqttWire.bytes;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.freshcast.station.runtime.StationRuntime;
import io.freshcast.system.support.MqttWire;
import io.freshcast.system.support.Site;
import java.io.IOException;
import java.net.Socket;
import java.util.HexFormat;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What an MQTT 5 client may ask of the listener in CONNECT, SUBSCRIBE and PUBLISH. */
class ListenerOptionsTest {
  private static final short ID = 1;
  private static final String LASTING = "1100000e10";
  private static final String STATION = "0009" + hex("f/station");

  @RegisterExtension final Site site = new Site();

  private StationRuntime station;

  @BeforeEach
  void start() throws IOException {
    site.set("mqtt", "{embedded: '127.0.0.1:0', status-topic: f}").user("u", "t");
    station = site.station();
  }

  /** The station's status makes a packet of 20 bytes, and a user's a larger one. */
  @ParameterizedTest
  @CsvSource({"19,0", "20,1", "1000,2"})
  void aMessageOverTheClientsLargestPacketIsLeftOut(int limit, int messages) throws IOException {
    MqttWire unlimited = connect("other", "").send(0x82, ID, 0, "f/#", 0);
    for (int packet = 0; packet < 3; packet++) {
      unlimited.receive(); // until both statuses are there
    }
    MqttWire client = connect("a", "27" + HexFormat.of().toHexDigits(limit));
    assertThat(client.send(0x82, ID, 0, "f/#", 0).send(0xc0).receive()).startsWith("90");
    for (int message = 0; message < messages; message++) {
      assertThat(client.receive()).startsWith("31");
    }
    assertThat(client.receive()).isEqualTo("d0");
  }

  @Test
  void anAnswerOverTheClientsLargestPacketEndsTheConnection() throws IOException {
    byte[] filters = HexFormat.of().parseHex("00017800".repeat(30));
    assertThat(connect("a", "2700000014").send(0x82, ID, 0, filters).receive()).startsWith("e095");
  }

  @ParameterizedTest
  @CsvSource({
    "2700000000,20008200",
    "210000,20008200",
    "1702,20008200",
    "1902,20008200",
    "16000161,20008200",
    "2700000008,20009500",
    "2700000002,closed"
  })
  void aConnectThatCannotBeFollowedIsRefused(String properties, String answer) throws IOException {
    assertThat(dial("a", properties).receive()).isEqualTo(answer);
  }

  @Test
  void aMessageCarriesTheIdentifiersOfItsSubscriptionsAlsoAfterARestart() throws IOException {
    MqttWire client = connect("a", LASTING);
    assertThat(client.send(0x82, ID, properties("0b05"), "f/station", 0).receive())
        .startsWith("90");
    assertThat(client.receive()).endsWith(STATION + "020b05" + hex("online"));
    client.send(0x82, ID, properties("0bff01"), "+/station", 0).receive();
    assertThat(client.receive()).endsWith(STATION + "030bff01" + hex("online"));
    station.close();
    assertThat(client.receive()).contains("0b05", "0bff01").endsWith(hex("offline"));

    start();
    MqttWire again = connect("a", LASTING);
    assertThat(again.receive()).contains("0b05", "0bff01");
    again.send(0x82, ID, 0, "f/station", 0x20).receive();
    station.close();
    await().until(again::receive, packet -> packet.endsWith(STATION + "030bff01" + hex("offline")));
  }

  @Test
  void anIdentifierOfZeroIsAProtocolError() throws IOException {
    assertThat(connect("a", "").send(0x82, ID, properties("0b00"), "f/#", 0).receive())
        .startsWith("e082");
  }

  @Test
  void twoIdentifiersInOneSubscribeAreAProtocolError() throws IOException {
    assertThat(connect("a", "").send(0x82, ID, properties("0b010b02"), "f/#", 0).receive())
        .startsWith("e082");
  }

  /** Property 0x23 is a Topic Alias, and 0x0b a Subscription Identifier. */
  @ParameterizedTest
  @CsvSource({"t,230001,e094", "t,230000,e094", "'',230001,e094", "t,0b01,e082"})
  void aMessageWithAnAliasOrAnIdentifierEndsTheConnectionAndIsNotTaken(
      String topic, String properties, String answer) throws IOException {
    MqttWire client = connect("a", "").send(0x32, topic, ID, properties(properties), bytes("v"));
    assertThat(client.receive()).startsWith(answer);
    assertThat(client.receive()).isEqualTo("closed");
    assertThat(station.intake().inbox().history("t")).isNull();
  }

  @Test
  void aRequestOverTheListenersLargestPacketIsSaidToBeTooLarge() throws IOException {
    Socket socket = new Socket(station.mqttAddress().getAddress(), station.mqttAddress().getPort());
    MqttWire client = site.closing(new MqttWire(socket));
    client.send(0x10, "MQTT", 5, 0, (short) 0, 0, "a").receive();
    socket.getOutputStream().write(HexFormat.of().parseHex("82808040")); // a SUBSCRIBE of 1 MiB
    assertThat(client.receive()).startsWith("e095");
  }

  @Test
  void sharedSubscriptionsAreSaidToBeMissing() throws IOException {
    MqttWire client = dial("a", "");
    assertThat(client.receive()).contains("2a00");
    assertThat(client.send(0x82, ID, 0, "$share/g/f/#", 0).receive()).isEqualTo("900001009e");
  }

  @Test
  void aGoodbyeCannotGiveASessionThatTheConnectDidNotAskFor() throws IOException {
    assertThat(connect("a", "").send(0xe0, 0, properties(LASTING)).receive()).startsWith("e082");
  }

  private MqttWire connect(String id, String properties) throws IOException {
    MqttWire client = dial(id, properties);
    assertThat(client.receive()).matches("200[01]00.*");
    return client;
  }

  private MqttWire dial(String id, String properties) throws IOException {
    return site.closing(MqttWire.to(station.mqttAddress()))
        .send(0x10, "MQTT", 5, 0, (short) 0, properties(properties), id);
  }

  private static byte[] properties(String hex) {
    return HexFormat.of().parseHex(HexFormat.of().toHexDigits((byte) (hex.length() / 2)) + hex);
  }

  private static String hex(String text) {
    return HexFormat.of().formatHex(bytes(text));
  }
}
