package io.freshcast.system.programs;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.freshcast.agent.sink.MqttPublisher;
import io.freshcast.emulator.live.StationFiles;
import io.freshcast.input.Addresses;
import io.freshcast.station.runtime.StationRuntime;
import io.freshcast.system.support.BrokerPath;
import io.freshcast.system.support.Child;
import io.freshcast.system.support.Mosquitto;
import io.freshcast.system.support.Site;
import java.io.IOException;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** A new station behind a Mosquitto whose retained values can overflow its default queue. */
class LargeReplayIT {
  private static final int TOPICS = 20_000;
  private static final String VALUE = "v".repeat(400);
  private static final String WARNING = "cut its replay";

  @RegisterExtension final Site site = new Site();

  private Mosquitto broker;
  private StationRuntime station;
  private Child agent;

  @BeforeEach
  void fillTheBroker() throws IOException {
    broker = new Mosquitto(site);
    MqttPublisher publisher = site.publisher(broker.address);
    for (int n = 1; n <= TOPICS; n++) {
      // The answer to the last one shows that the broker has them all.
      publisher.publish("t/" + n, VALUE.getBytes(UTF_8), n == TOPICS ? 1 : 0, /* retain= */ true);
    }
  }

  /** Here it depends on timing whether Mosquitto cuts a replay short. */
  @Test
  void onceSucceedsOnlyWithEveryValueAndThenNoWarningStands() throws Exception {
    start("{url: 'tcp://" + Addresses.text(broker.address) + "'}");
    checkTheOutcome();
  }

  @Test
  void onceWaitsWhileEveryReplayIsCutShort() throws Exception {
    BrokerPath path = site.closing(new BrokerPath(broker.address, 5));
    path.stallReplays();
    start(path.setting());
    await().until(() -> problems().contains(WARNING) || !agent.isAlive());
    assertThat(agent.isAlive()).as("it waits, with %d values", values()).isTrue();
    assertThat(values()).isLessThan(TOPICS);

    path.heal();
    checkTheOutcome();
  }

  /** The agent starts first, so that it leaves at the first moment that the station lets it. */
  private void start(String mqtt) throws IOException {
    String address = "127.0.0.1:" + StationFiles.freeUdpPort();
    site.set("udp", "{listen: '" + address + "', delivery: unicast}").user("u", "t/#");
    String command = "exec \"$0\" run --once --timeout 90s --name u --key-file \"$1\" --station $2";
    agent = site.run("sh", "-c", command, "freshcast-agent", site.key("u"), address);
    agent.awaitErr(address);
    station = site.set("mqtt", mqtt).station();
  }

  private void checkTheOutcome() throws Exception {
    int status = agent.status();
    System.out.printf("exit status %d with %d values; %s%n", status, values(), problems());
    if (status == 0) {
      assertThat(values()).isEqualTo(TOPICS);
    }
    if (values() == TOPICS) {
      await().untilAsserted(() -> assertThat(problems()).doesNotContain(WARNING));
    }
  }

  private long values() throws IOException {
    return agent.out().lines().filter(line -> line.contains(VALUE)).count();
  }

  private String problems() {
    return String.join(" ", station.picture().summary().problems());
  }
}
