package io.freshcast.system.programs;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.freshcast.emulator.host.Lan;
import io.freshcast.system.support.Child;
import io.freshcast.system.support.Site;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class NamespacesIT {
  private static final int RECEIVERS = 3;
  private static final int LAST = 40;

  @RegisterExtension final Site site = new Site();

  @ParameterizedTest
  @CsvSource({"broadcast,false", "multicast,false", "multicast,true"})
  void threeAgentsOnALossyBridgeEndWithTheLastValue(String delivery, boolean ipv6)
      throws Exception {
    Lan lan = site.closing(Lan.create(RECEIVERS));
    for (int host = Lan.GATEWAY; host <= RECEIVERS; host++) {
      lan.run(host, "ip address add fd74::" + (host + 1) + "/64 dev eth0 nodad");
      lan.lose(host, 30);
      site.user("u" + host, "t");
    }
    String gateway = ipv6 ? "[fd74::1]:7448" : Lan.address(Lan.GATEWAY);
    site.set("udp", "{listen: '" + gateway + "', delivery: " + delivery + ", keep-alive: 400ms}")
        .set("mqtt", "{}");
    site.run(
            lan.on(Lan.GATEWAY, "freshcast-station", "run", "--config", site.config().toString())
                .toArray())
        .awaitErr("publishers connect");
    List<Child> agents = new ArrayList<>();
    for (int host = 1; host <= RECEIVERS; host++) {
      agents.add(
          site.run(
              lan.on(
                      host,
                      "freshcast-agent",
                      "run",
                      "--station",
                      gateway,
                      "--name",
                      "u" + host,
                      "--key-file",
                      site.key("u" + host).toString())
                  .toArray()));
    }
    for (int value = 1; value <= LAST; value++) {
      lan.run(Lan.GATEWAY, "mosquitto_pub -h 127.0.0.1 -q 1 -t t -m " + value);
      for (Child agent : value % 10 == 0 ? agents : List.<Child>of()) {
        agent.awaitOut("\"payload\":\"" + value + "\"");
      }
    }
    for (Child agent : agents) {
      assertThat(
              agent
                  .out()
                  .lines()
                  .map(line -> Integer.valueOf(line.replaceAll(".*\"(\\d+)\"}", "$1")))
                  .toList())
          .isSorted()
          .doesNotHaveDuplicates()
          .endsWith(LAST);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"broadcast", "multicast"})
  void aStationWaitsForItsAddressAndFollowsItToANewInterface(String delivery) throws Exception {
    Lan lan = site.closing(Lan.create(1));
    String gateway = Lan.address(Lan.GATEWAY);
    lan.unplug(Lan.GATEWAY);
    site.set("udp", "{listen: '" + gateway + "', delivery: " + delivery + ", keep-alive: 400ms}")
        .set("mqtt", "{embedded: '" + gateway + "', allow-anonymous: true}")
        .user("u", "t");
    Child station =
        site.run(
                lan.on(
                        Lan.GATEWAY,
                        "freshcast-station",
                        "run",
                        "--config",
                        site.config().toString())
                    .toArray())
            .awaitErr("Waiting for " + gateway + ":7448 (udp.listen): no interface");
    Child agent =
        site.run(
            lan.on(
                    1,
                    "freshcast-agent",
                    "run",
                    "--station",
                    gateway,
                    "--name",
                    "u",
                    "--key-file",
                    site.key("u").toString())
                .toArray());
    for (int round = 1; round <= 2; round++) {
      int count = round;
      await().until(() -> timesIn(station.err(), "Waiting for") == 2L * count);
      lan.plug(Lan.GATEWAY);
      await().until(() -> timesIn(station.err(), "listening on") == 2L * count);
      lan.run(1, "ip neighbour flush all");
      lan.run(1, "mosquitto_pub -q 1 -t t -m v" + round + " -h " + gateway);
      agent.awaitOut("v" + round);
      lan.unplug(Lan.GATEWAY);
    }
  }

  private static long timesIn(String log, String words) {
    return log.lines().filter(line -> line.contains(words)).count();
  }

  @Test
  void theComparisonRunsAndCleansUp() throws Exception {
    String before = site.run("ip", "netns").succeeds();
    String table =
        site.run(
                "freshcast-emulator",
                "compare",
                "--systems",
                "freshcast,mosquitto-defaults",
                "--rates",
                "30",
                "--clean-rate",
                "0",
                "--duration",
                "2s")
            .succeeds();
    assertThat(table).containsPattern("freshcast .* 10 of 10").contains("mosquitto-defaults");
    assertThat(site.run("ip", "netns").succeeds()).isEqualTo(before);
  }
}
