package io.freshcast.system.support;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.freshcast.agent.sink.MqttPublisher;
import io.freshcast.emulator.link.Bottleneck;
import io.freshcast.emulator.link.Conditions;
import io.freshcast.emulator.link.Relay;
import io.freshcast.station.runtime.StationRuntime;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/**
 * The main job: from Paho, through a station and a link that loses 30 % each way, to three agents.
 */
public final class LossyCell {
  private static final int UPDATES = 150;

  private LossyCell() {}

  public static Site users(Site site) throws IOException {
    return site.user("a", "own/a", "all").user("b", "+/b", "all/#").user("c", "#");
  }

  public static void check(Site site, StationRuntime station, InetSocketAddress mqtt)
      throws IOException {
    Relay link =
        site.closing(
            new Relay(
                new Relay.Settings(
                    Site.ANY_PORT,
                    station.udpAddress(),
                    station.group(),
                    name -> Conditions.losing(0.3, 0.3),
                    Bottleneck.Limit.NONE,
                    1)));
    link.begin(System.nanoTime());
    Map<String, Watcher> agents =
        Map.of(
            "a",
            site.agent("a", link.address()),
            "b",
            site.agent("b", link.address()),
            "c",
            site.agent("c", link.address()));
    MqttPublisher publisher = site.publisher(mqtt);
    for (int n = 1; n <= UPDATES; n++) {
      for (String topic : List.of("all", "own/a", "own/b", "own/c")) {
        publisher.publish(topic, Integer.toString(n).getBytes(UTF_8), 1, false);
      }
      if (n % 5 == 0) {
        int reached = n;
        agents.forEach(
            (name, agent) ->
                Stream.of("all", "own/" + name)
                    .forEach(topic -> agent.awaitRisingTo(topic, reached)));
      }
    }
    assertThat(agents.get("a").values("own/b")).isEmpty();
    assertThat(station.picture().users().values())
        .as("the loss was real, and was learnt")
        .allMatch(user -> user.successProbability() < 0.9);
  }
}
