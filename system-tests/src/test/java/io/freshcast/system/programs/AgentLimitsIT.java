package io.freshcast.system.programs;

import static org.assertj.core.api.Assertions.assertThat;

import io.freshcast.input.Addresses;
import io.freshcast.station.runtime.StationRuntime;
import io.freshcast.system.support.Site;
import java.nio.file.Files;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** An agent at the default limit on the size of all values. */
class AgentLimitsIT {
  @RegisterExtension final Site site = new Site();

  @Test
  void aFullStoreIsFetchedAndThenReplacedInAHeapOfThreeTimesItsSize() throws Exception {
    int topics = 520;
    site.set("udp", "{listen: '127.0.0.1:0', delivery: unicast}").user("u", "#");
    StationRuntime station = site.station();
    for (String letter : List.of("a", "b")) {
      for (int n = 0; n < topics; n++) {
        Site.offer(station, "t" + n, letter.repeat(64_000));
      }
      site.run(
              "sh",
              "-c",
              "JAVA_OPTS=-Xmx96m \"$0\" run --name u --key-file \"$1\" --station \"$2\" --once"
                  + " --timeout 2m --state-dir agent > lines",
              "freshcast-agent",
              site.key("u"),
              Addresses.text(station.udpAddress()))
          .succeeds();
      try (Stream<String> lines = Files.lines(site.file("lines"))) {
        assertThat(lines.filter(line -> line.contains(letter.repeat(8))).count()).isEqualTo(topics);
      }
    }
  }
}
