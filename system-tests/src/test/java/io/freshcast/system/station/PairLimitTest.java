package io.freshcast.system.station;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.freshcast.station.runtime.StationRuntime;
import io.freshcast.system.support.Site;
import io.freshcast.system.support.Watcher;
import java.io.IOException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** What an operator sees of {@code limits.max-pairs}. */
class PairLimitTest {
  @RegisterExtension final Site site = new Site();

  /**
   * In broadcast each of these users counts as 11 pairs: 10 for its connection and one for its
   * topic.
   */
  @Test
  void aUserWhoseConnectionDoesNotFitIsRefusedByNameUntilThereIsRoom() throws IOException {
    StationRuntime station =
        site.set("limits", "{max-pairs: 21}").user("a", "t").user("b", "t").station();
    Site.offer(station, "t", "v");
    Watcher first = site.agent("a", station.udpAddress());
    first.awaitValue("t", "v");
    Watcher second = site.agent("b", station.udpAddress());
    await()
        .until(() -> station.picture().users().get("b").why(), "refused: limits.max-pairs"::equals);
    assertThat(station.picture().summary().problems()).anyMatch(text -> text.contains("max-pairs"));

    second.close();
    first.close();
    await().until(() -> station.picture().users().get("b").why(), "has not joined"::equals);
    assertThat(station.picture().summary().problems()).isEmpty();
  }
}
