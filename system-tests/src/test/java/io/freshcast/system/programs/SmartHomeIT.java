package io.freshcast.system.programs;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.freshcast.agent.sink.MqttPublisher;
import io.freshcast.emulator.live.StationFiles;
import io.freshcast.system.support.BrokerPath;
import io.freshcast.system.support.Child;
import io.freshcast.system.support.Mosquitto;
import io.freshcast.system.support.Site;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The programs behind Mosquitto, with rules, status, and payloads shaped like Zigbee2MQTT's. */
class SmartHomeIT {
  private static final String RULES =
      "[{match: 'alarm/#', weight: 100}, {match: gate/+/set, expire-after: 3s},"
          + " {match: zigbee2mqtt/+, ignore-fields: [linkquality, last_seen, update.progress]}]";

  @RegisterExtension final Site site = new Site();
  private MqttPublisher publisher;

  @ParameterizedTest
  @ValueSource(ints = {4, 5})
  void fromTheBrokerToADisplay(int version) throws Exception {
    Mosquitto broker = new Mosquitto(site);
    publisher = site.publisher(broker.address);
    publish("gate/front/set", "of unknown age");
    publish("zigbee2mqtt/bridge/devices", "[]");
    publish("zigbee2mqtt/hall", reading(21.5, 1));
    String udp = "127.0.0.1:" + StationFiles.freeUdpPort();
    String mqtt =
        site.closing(new BrokerPath(broker.address, version))
            .setting()
            .replace("}", ", status-topic: freshcast}");
    site.set("udp", "{listen: '" + udp + "', delivery: unicast, keep-alive: 400ms}")
        .set("mqtt", mqtt)
        .set("topics", RULES);
    Path config = site.user("hall", "#").user("spare", "x").config();
    Files.writeString(
        config,
        Files.readString(config)
            .replace("name: hall,", "name: hall, exclude: 'zigbee2mqtt/bridge/#',"));
    Child status =
        site.run(
            "mosquitto_sub",
            "-h",
            "127.0.0.1",
            "-p",
            broker.address.getPort(),
            "-v",
            "-t",
            "freshcast/#");
    Child station = site.run("freshcast-station", "run", "--config", config).awaitErr("subscribed");
    Child agent =
        site.run(
            "freshcast-agent",
            "run",
            "--station",
            udp,
            "--name",
            "hall",
            "--key-file",
            site.key("hall"),
            "--dir",
            "values",
            "--status",
            "--status-file",
            "status.json");
    status
        .awaitOut("freshcast/station online")
        .awaitOut("users/hall {\"online\":true,\"in_sync\":true");
    agent.awaitOut("{\"status\":{\"connected\":true,\"current_at\":\"20");

    for (int n = 2; n < 20; n++) {
      publish("zigbee2mqtt/hall", reading(21.5, n));
    }
    publish("gate/front/set", "open");
    agent.awaitOut("\"open\"").awaitMatch("(gate/front/set.*deleted)");
    publish("zigbee2mqtt/hall", reading(22, 20));
    agent.awaitOut("22.0");
    assertThat(agent.out().lines().filter(line -> line.contains("zigbee2mqtt"))).hasSize(2);
    assertThat(agent.out()).doesNotContain("unknown age", "freshcast/");
    station.awaitErr("retained value of 'gate/front/set' is not sent");

    site.user("spare").config(); // which also lifts the exclusion
    station.signal("HUP");
    status.awaitOut("freshcast/users/spare (null)");
    agent.awaitOut("zigbee2mqtt/bridge/devices");

    station.close();
    status.awaitOut("freshcast/station offline");
    await()
        .untilAsserted(
            () -> assertThat(site.file("status.json")).content().contains("\"connected\":false"));
    site.run("freshcast-station", "run", "--config", config).awaitErr("subscribed");
    publish("alarm/smoke", "on");
    agent.awaitOut("alarm/smoke");
    assertThat(agent.out().lines().filter(line -> line.contains("\"open\""))).hasSize(1);
  }

  private static String reading(double temperature, int n) {
    return ("{\"battery\":97,\"last_seen\":\"2027-01-01T10:00:%02dZ\",\"linkquality\":%d,\"temperature\":%s,"
                + "\"update\":{\"progress\":%d,\"state\":\"updating\"}}")
        .formatted(n, 100 + n, temperature, n);
  }

  private void publish(String topic, String value) throws IOException {
    publisher.publish(topic, value.getBytes(UTF_8), 1, true);
  }
}
