package io.freshcast.system.programs;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.freshcast.agent.sink.MqttPublisher;
import io.freshcast.input.Addresses;
import io.freshcast.station.core.observe.Counters;
import io.freshcast.station.runtime.StationRuntime;
import io.freshcast.system.support.Mosquitto;
import io.freshcast.system.support.MqttWire;
import io.freshcast.system.support.Site;
import io.freshcast.system.support.Watcher;
import java.io.IOException;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The embedded listener, with publishers that people use. */
class RealClientsIT {
  /** Publishes 1 to 40 while the listener's answers are lost, cuts the connection, and waits. */
  private static final String SCRIPT =
      """
      const [port, version, qos] = process.argv.slice(1).map(Number);
      const client = require('mqtt').connect('mqtt://127.0.0.1:' + port, {
        protocolVersion: version, clean: false, clientId: 'js', reconnectPeriod: 10,
        properties: {sessionExpiryInterval: 60}});
      client.once('connect', () => {
        client.stream.unpipe();
        let done = 0;
        for (let n = 1; n <= 40; n++) {
          client.publish('t', String(n), {qos}, error => {
            if (error) throw error;
            if (++done === 40) client.end();
          });
        }
        client.once('connect', answer => console.log('session present:', answer.sessionPresent));
        setImmediate(() => client.stream.end(() => client.stream.destroy()));
      });
      """;

  @RegisterExtension final Site site = new Site();

  @ParameterizedTest
  @CsvSource({"4,1", "4,2", "5,1", "5,2"})
  void mqttJsResumesItsSessionAndNobodyStepsBack(int version, int qos) throws Exception {
    StationRuntime station = site.user("u", "t").station();
    Watcher agent = site.agent("u", station.udpAddress());
    await().until(() -> station.picture().summary().usersOnline() == 1);
    String modules = "NODE_PATH=" + System.getProperty("freshcast.node-path", "/usr/share/nodejs");
    assertThat(
            site.run(
                    "env",
                    modules,
                    "node",
                    "-e",
                    SCRIPT,
                    station.mqttAddress().getPort(),
                    version,
                    qos)
                .succeeds())
        .contains("session present: true");
    agent.awaitRisingTo("t", 40);
    assertThat(station.counters().get(Counters.Count.UPDATES_RECEIVED))
        .isBetween(40L, qos == 2 ? 40L : 80L);
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "bridge_protocol_version mqttv31", "bridge_protocol_version mqttv50"})
  void aMosquittoBridgeGetsIn(String setting) throws IOException {
    StationRuntime station = site.user("u", "t/#").station();
    Watcher agent = site.agent("u", station.udpAddress());
    Mosquitto broker =
        new Mosquitto(
            site,
            "connection station",
            "address " + Addresses.text(station.mqttAddress()),
            "topic t/# out 1",
            setting);
    MqttPublisher publisher = site.publisher(broker.address);
    publisher.publish("t/a", MqttWire.bytes("v"), 1, true);
    agent.awaitValue("t/a", "v");
    publisher.publish("t/a", new byte[0], 1, true);
    agent.awaitValue("t/a", "(deleted)");
    assertThat(broker.process().err()).doesNotContain("closed its connection");
  }
}
