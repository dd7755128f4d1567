package io.freshcast.system.programs;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.freshcast.agent.sink.MqttPublisher;
import io.freshcast.emulator.link.Bottleneck;
import io.freshcast.emulator.link.Conditions;
import io.freshcast.emulator.link.Relay;
import io.freshcast.emulator.live.StationFiles;
import io.freshcast.input.Addresses;
import io.freshcast.station.runtime.StationRuntime;
import io.freshcast.system.support.Child;
import io.freshcast.system.support.Mosquitto;
import io.freshcast.system.support.Site;
import io.freshcast.system.support.Watcher;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The three programs, through their launchers, as a user starts them. */
class ProgramsIT {
  @RegisterExtension final Site site = new Site();

  @ParameterizedTest
  @ValueSource(strings = {"false", "true"})
  void stationLinkAndAgentWorkAsProcessesOnEpollAndOnNio(String nio) throws Exception {
    String options = "JAVA_OPTS=-Dio.netty.transport.noNative=" + nio;
    Child station =
        site.run(
            "env", options, "freshcast-station", "run", "--config", site.user("é", "é/#").config());
    String udp = station.awaitMatch("on UDP (\\S+) \\(" + (nio.equals("true") ? "NIO" : "epoll"));
    Child link =
        site.run(
            "env",
            options,
            "freshcast-emulator",
            "link",
            "--listen",
            "127.0.0.1:0",
            "--station",
            udp,
            "--group",
            station.awaitMatch("sending to ([\\d.:]+)"),
            "--loss",
            "30%",
            "--ack-loss",
            "30%");
    Files.writeString(site.file("agent.yaml"), "name: é\nkey-file: " + site.key("é").getFileName());
    Child agent =
        site.run(
            "freshcast-agent",
            "run",
            "--config",
            "agent.yaml",
            "--station",
            link.awaitMatch("--station (\\S+)\n"));
    site.publisher(Addresses.resolve(station.awaitMatch("MQTT on (\\S+)\n"), 0))
        .publish("é/🚪", "öpen".getBytes(UTF_8), 1, false);
    agent.awaitOut("{\"topic\":\"é/🚪\",\"version\":1,\"payload\":\"öpen\"}\n");
    assertThat(
            site.run("freshcast-station", "status", "--url", station.awaitMatch("(http://\\S+)\n"))
                .succeeds())
        .containsPattern("é +online");
    for (Child program : List.of(agent, link, station)) {
      program.signal("TERM").succeeds();
    }
  }

  @Test
  void sighupReloadsSigtermFlushesAndASecondStationIsRefused() throws Exception {
    site.set("store", "{flush-interval: 1h}");
    Child station =
        site.run("nohup", "freshcast-station", "run", "--config", site.config())
            .awaitErr("dashboard is at");
    Child second = site.run("freshcast-station", "run");
    assertThat(second.status()).isOne();
    assertThat(second.err().lines())
        .singleElement()
        .asString()
        .contains("another station is using");
    site.user("u", "t").config();
    station.signal("HUP").awaitErr("reloaded");
    site.run(
            "mosquitto_pub",
            "-h",
            "127.0.0.1",
            "-p",
            station.awaitMatch("MQTT on .*:(\\d+)\n"),
            "-t",
            "t",
            "-m",
            "v")
        .succeeds();
    site.agent("u", Addresses.resolve(station.awaitMatch("on UDP (\\S+) "), 0))
        .awaitValue("t", "v");
    station.signal("TERM").succeeds();
    assertThat(agent(site.station(), "--once").succeeds())
        .isEqualTo("{\"topic\":\"t\",\"version\":1,\"payload\":\"v\"}\n");
  }

  @Test
  void theAgentFeedsAFolderACommandAndABrokerThatRestarts() throws Exception {
    Mosquitto local = new Mosquitto(site, "persistence false");
    StationRuntime station = site.user("u", "#").station();
    Site.offer(station, "é/🚪", "open");
    agent(
            station,
            "--quiet",
            "--dir",
            "values",
            "--mqtt",
            Addresses.text(local.address),
            "--exec",
            "sh",
            "--exec-arg=-c",
            "--exec-arg",
            "echo \"$FRESHCAST_TOPIC=$(cat)\"")
        .awaitErr("é/🚪=open");
    await()
        .untilAsserted(
            () -> assertThat(site.file("values/%C3%A9%2F%F0%9F%9A%AA")).hasContent("open"));
    for (int run = 0; run < 2; run++) {
      assertThat(
              site.run(
                      "mosquitto_sub",
                      "-h",
                      "127.0.0.1",
                      "-p",
                      local.address.getPort(),
                      "-t",
                      "#",
                      "-v",
                      "-C",
                      "1",
                      "-W",
                      "60")
                  .succeeds())
          .isEqualTo("é/🚪 open\n");
      local.process().close();
      local.start();
    }
  }

  @Test
  void aClosedStdoutEndsTheAgentCleanly() throws Exception {
    StationRuntime station = site.user("u", "t").station();
    Child pipe =
        site.run(
            "bash",
            "-o",
            "pipefail",
            "-c",
            "\"$0\" \"$@\" | head -n 1",
            "freshcast-agent",
            "run",
            "--station",
            Addresses.text(station.udpAddress()),
            "--name",
            "u",
            "--key-file",
            site.key("u"));
    await()
        .until(
            () -> {
              Site.offer(station, "t", Long.toString(station.nowNs()));
              return !pipe.isAlive();
            });
    assertThat(pipe.succeeds().lines()).hasSize(1);
  }

  @Test
  void anAgentSaysWhenItCannotJoinOrHearsNoBroadcasts() throws Exception {
    StationRuntime station = site.user("u", "t").station();
    Relay noBroadcasts =
        site.closing(
            new Relay(
                new Relay.Settings(
                    Site.ANY_PORT,
                    station.udpAddress(),
                    null,
                    name -> Conditions.losing(0, 0),
                    Bottleneck.Limit.NONE,
                    1)));
    Child stranger =
        site.run(
            "freshcast-agent",
            "run",
            "--station",
            Addresses.text(station.udpAddress()),
            "--name",
            "nobody",
            "--key-file",
            site.key("u"));
    site.run(
            "freshcast-agent",
            "run",
            "--station",
            Addresses.text(noBroadcasts.address()),
            "--name",
            "u",
            "--key-file",
            site.key("u"))
        .awaitErr("hears no broadcasts");
    stranger.awaitErr("cannot join");
  }

  @Test
  void agentsCarryOnWithTheOtherStationWhenOneIsKilled() throws Exception {
    Mosquitto broker = new Mosquitto(site);
    site.set("mqtt", broker.setting()).user("u", "t");
    Child first =
        site.run("freshcast-station", "run", "--config", site.config()).awaitErr("subscribed");
    InetSocketAddress spare =
        new InetSocketAddress(InetAddress.getLoopbackAddress(), StationFiles.freeUdpPort());
    Watcher agent =
        site.agent("u", Addresses.resolve(first.awaitMatch("on UDP (\\S+) "), 0), spare);
    MqttPublisher publisher = site.publisher(broker.address);
    publisher.publish("t", "1".getBytes(UTF_8), 1, true);
    agent.awaitValue("t", "1");
    StationRuntime second =
        site.set("state-dir", "second")
            .set("udp", "{listen: '" + Addresses.text(spare) + "', delivery: unicast}")
            .station();
    await().until(() -> second.picture().summary().topics() == 1);
    first.close();
    publisher.publish("t", "2".getBytes(UTF_8), 1, true);
    agent.awaitRisingTo("t", 2);
  }

  @Test
  void aLauncherExplainsAMissingJava() throws Exception {
    Child launcher = site.run("env", "JAVA_HOME=/nowhere", "freshcast-agent", "--version");
    assertThat(launcher.status()).isOne();
    assertThat(launcher.err())
        .isEqualTo("freshcast-agent: JAVA_HOME is /nowhere, which has no bin/java\n");
  }

  private Child agent(StationRuntime station, String... more) throws IOException {
    return site.run(
        Stream.concat(
                Stream.of(
                    "freshcast-agent",
                    "run",
                    "--station",
                    Addresses.text(station.udpAddress()),
                    "--name",
                    "u",
                    "--key-file",
                    site.key("u")),
                Stream.of(more))
            .toArray());
  }
}
