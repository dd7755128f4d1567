package io.freshcast.system.programs;

import static org.assertj.core.api.Assertions.assertThat;

import io.freshcast.input.Addresses;
import io.freshcast.station.runtime.StationRuntime;
import io.freshcast.system.support.Site;
import java.nio.file.Files;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The launcher's own heap holds what a station's default limits allow. */
class AgentLimitsIT {
  @RegisterExtension final Site site = new Site();

  /** Large values need no more than three times their size, though the launcher gives more. */
  @ParameterizedTest
  @CsvSource({"520,4,64000,-Xmx96m", "100000,130,130,''"})
  void aFullStoreIsFetchedAndThenReplaced(int topics, int nameBytes, int bytes, String javaOptions)
      throws Exception {
    site.set("udp", "{listen: '127.0.0.1:0', delivery: unicast}").user("u", "#");
    StationRuntime station = site.station();
    for (String letter : List.of("a", "b")) {
      for (int n = 0; n < topics; n++) {
        Site.offer(station, ("%0" + nameBytes + "d").formatted(n), letter.repeat(bytes));
      }
      site.run(
              "sh",
              "-c",
              "JAVA_OPTS=$3 \"$0\" run --name u --key-file \"$1\" --station \"$2\" --once"
                  + " --timeout 2m --state-dir agent > lines",
              "freshcast-agent",
              site.key("u"),
              Addresses.text(station.udpAddress()),
              javaOptions)
          .succeeds();
      try (Stream<String> lines = Files.lines(site.file("lines"))) {
        assertThat(lines.filter(line -> line.contains(letter.repeat(8))).count()).isEqualTo(topics);
      }
    }
  }
}
