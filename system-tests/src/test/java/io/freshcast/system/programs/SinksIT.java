package io.freshcast.system.programs;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.freshcast.agent.sink.MqttPublisher;
import io.freshcast.emulator.live.StationFiles;
import io.freshcast.station.core.observe.Counters;
import io.freshcast.station.runtime.StationRuntime;
import io.freshcast.system.support.BrokerPath;
import io.freshcast.system.support.Child;
import io.freshcast.system.support.Mosquitto;
import io.freshcast.system.support.Site;
import java.io.IOException;
import java.nio.file.Files;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/**
 * An agent's {@code --dir}, while the station's users change and its state is wiped or restored.
 */
class SinksIT {
  @RegisterExtension final Site site = new Site();
  private String udp;

  @BeforeEach
  void fixThePort() throws IOException {
    udp = "127.0.0.1:" + StationFiles.freeUdpPort();
    site.set("udp", "{listen: '" + udp + "', delivery: unicast, keep-alive: 400ms}").user("u", "#");
    Files.writeString(
        Files.createDirectory(site.file("values")).resolve("notes"), "not the agent's");
  }

  @Test
  void aTopicThatIsTakenFromAUserLeavesItsFolderWhetherOrNotTheAgentRuns() throws Exception {
    StationRuntime station = site.user("other", "#").station();
    Stream.of("a", "b", "c").forEach(topic -> Site.offer(station, topic, "v"));
    try (Child agent = agent()) {
      awaitFiles("a", "b", "c", "notes");
      site.user("u", "a", "b").config();
      station.reload();
      awaitFiles("a", "b", "notes");
      agent.awaitOut("\"topic\":\"c\",\"version\":4,\"deleted\":true");
    }
    site.user("u", "a", "c").config();
    station.reload();
    agent("--once").succeeds();
    awaitFiles("a", "c", "notes");
  }

  @Test
  void aWipedStationRemovesNothingUntilItHasBeenRefilled() throws Exception {
    Mosquitto broker = new Mosquitto(site);
    MqttPublisher publisher = site.publisher(broker.address);
    BrokerPath path = site.closing(new BrokerPath(broker.address, 5));
    site.set("mqtt", path.setting()).set("store", "{refill-time: 1s}");
    for (String topic : List.of("stays", "goes")) {
      publisher.publish(topic, new byte[1], 1, true);
    }
    Child agent = agent();
    try (StationRuntime first = site.station()) {
      awaitFiles("stays", "goes", "notes");
      assertThat(first.picture().summary().topics()).isEqualTo(2);
    }
    publisher.publish("goes", new byte[0], 1, true);
    path.cut();
    StationRuntime wiped = site.set("state-dir", "wiped").station();
    await().until(() -> wiped.counters().get(Counters.Count.PACKETS_CONTROL) > 8);
    awaitFiles("stays", "goes", "notes");
    path.heal();
    awaitFiles("stays", "notes");
    assertThat(agent.out().lines().filter(line -> line.contains("stays"))).hasSize(1);
  }

  @Test
  void aValuePublishedAfterARestoreReachesAnAgentThatMissedThatRun() throws Exception {
    Child agent = agent();
    run(agent, "before");
    site.run("cp", "-a", "state", "backup").succeeds();
    run(agent, "1", "2", "3", "4", "5");
    site.run("sh", "-c", "rm -r state && mv backup state").succeeds();
    agent.signal("STOP");
    try (StationRuntime restored = site.station()) {
      Site.offer(restored, "t", "NEW");
    }
    site.station();
    agent.signal("CONT").awaitOut("NEW");
  }

  private void run(Child agent, String... values) throws IOException {
    try (StationRuntime station = site.station()) {
      for (String value : values) {
        Site.offer(station, "t", value);
        agent.awaitOut("\"" + value + "\"");
      }
    }
  }

  private Child agent(String... more) throws IOException {
    return site.run(
        Stream.concat(
                Stream.of(
                    "freshcast-agent",
                    "run",
                    "--station",
                    udp,
                    "--name",
                    "u",
                    "--key-file",
                    site.key("u"),
                    "--dir",
                    "values"),
                Stream.of(more))
            .toArray());
  }

  private void awaitFiles(String... names) {
    await()
        .untilAsserted(
            () ->
                assertThat(site.file("values").toFile().list((in, name) -> !name.startsWith(".")))
                    .containsExactlyInAnyOrder(names));
  }
}
