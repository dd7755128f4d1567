package io.freshcast.system.station;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.freshcast.station.runtime.StationRuntime;
import io.freshcast.system.support.LogLines;
import io.freshcast.system.support.MqttWire;
import io.freshcast.system.support.Site;
import java.io.IOException;
import java.nio.file.Files;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Passwords and tokens that change while the station runs. */
class PasswordReloadTest {
  private static final String WELCOME = "200000";
  private static final String WRONG_PASSWORD = "200086";
  private static final String NOT_AUTHORIZED = "e087";

  @RegisterExtension final Site site = new Site();
  private StationRuntime station;

  @BeforeEach
  void start() throws IOException {
    Files.writeString(site.file("password"), "old\n");
    Files.writeString(site.file("token"), "old\n");
    station =
        site.set("mqtt", "{embedded: '127.0.0.1:0', password-file: password}")
            .set("http", "{listen: '127.0.0.1:0', token-file: token}")
            .user("u", "#")
            .station();
  }

  @Test
  void aNewPasswordEndsTheConnectionsThatGaveTheOldOne() throws IOException {
    MqttWire before = connect("me", "old", WELCOME);
    Files.writeString(site.file("password"), "new\n");
    station.reload();
    connect("me", "old", WRONG_PASSWORD);
    connect("me", "new", WELCOME);
    assertThat(before.receive()).startsWith(NOT_AUTHORIZED);
    assertThat(before.receive()).isEqualTo("closed");
  }

  @Test
  void aNewUserNameEndsOnlyTheConnectionsThatGaveAnother() throws IOException {
    MqttWire stays = connect("me", "old", WELCOME);
    MqttWire goes = connect("other", "old", WELCOME);
    site.set("mqtt", "{embedded: '127.0.0.1:0', username: me, password-file: password}").config();
    station.reload();
    assertThat(goes.send(0xc0).receive()).isNotEqualTo("d0");
    assertThat(stays.send(0xc0).receive()).isEqualTo("d0");
    site.agent("u", station.udpAddress()).awaitValue("other", "will");
    assertThat(station.picture().summary().topics()).isOne();
  }

  @Test
  void aTokenIsTakenFromItsNewPathWithNoCallForARestart() throws Exception {
    LogLines log = site.closing(new LogLines());
    assertThat(status("old")).isEqualTo(200);
    Files.writeString(site.file("elsewhere"), "new\n");
    site.set("http", "{listen: '127.0.0.1:0', token-file: elsewhere}").config();
    station.reload();
    assertThat(status("old")).isEqualTo(401);
    assertThat(status("new")).isEqualTo(200);
    assertThat(log.text()).contains("reloaded").doesNotContain("restart");
  }

  @Test
  void anEmptyTokenFileLeavesThePasswordAsItWasToo() throws Exception {
    MqttWire before = connect("me", "old", WELCOME);
    Files.writeString(site.file("password"), "new\n");
    Files.writeString(site.file("token"), "");
    assertThatThrownBy(station::reload).hasMessageContaining("token: the file is empty");
    assertThat(before.send(0xc0).receive()).isEqualTo("d0");
    connect("me", "new", WRONG_PASSWORD);
    assertThat(status("old")).isEqualTo(200);
  }

  @Test
  void whatIsMeantForAnotherAddressDoesNotOpenThePresentOne() throws Exception {
    site.set("mqtt", "{embedded: '127.0.0.1:1'}").set("http", "{listen: '127.0.0.1:2'}").config();
    station.reload();
    connect("me", "none", WRONG_PASSWORD);
    assertThat(status("none")).isEqualTo(401);
    assertThat(station.picture().summary().problems())
        .satisfiesExactly(
            mqtt -> assertThat(mqtt).contains("MQTT", "until a restart"),
            http -> assertThat(http).contains("HTTP", "until a restart"));
  }

  /** Connects in MQTT 5, with a will on the topic that is its user name. */
  private MqttWire connect(String name, String password, String answer) throws IOException {
    MqttWire client = site.closing(MqttWire.to(station.mqttAddress()));
    client.send(0x10, "MQTT", 5, 0xc6, (short) 0, 0, "", 0, name, "will", name, password);
    assertThat(client.receive()).startsWith(answer);
    return client;
  }

  private int status(String token) throws IOException, InterruptedException {
    return Site.get(station.httpAddress(), "/api/status", "Authorization", "Bearer " + token)
        .statusCode();
  }
}
