package io.freshcast.station.core.recovery;

import static io.freshcast.station.core.Cell.SECOND;
import static io.freshcast.station.core.recovery.AckMode.EAGER;
import static io.freshcast.station.core.recovery.AckMode.POLLED;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.freshcast.station.core.Cell;
import io.freshcast.station.core.state.Feed;
import io.freshcast.station.core.state.Pair;
import io.freshcast.station.core.state.User;
import org.junit.jupiter.api.Test;

class BeliefTest {
  private final Cell cell = Cell.learnt();

  @Test
  void aPolledUsersAosIsAveragedOverTheVersionsThatItMayHold() {
    // It holds the second with a chance of 1/2, only the first with 1/4, and neither with 1/4.
    Pair pair = sendAtZeroAndOneSecond(cell.join(POLLED, 0.5));
    assertThat(new Belief().aosNs(pair, 2 * SECOND)).isCloseTo(0.75 * SECOND, within(1.0));
  }

  @Test
  void noPacketIsBelievedToHaveArrivedOverALinkThatIsDown() {
    User user = cell.join(POLLED, 0.5);
    Pair pair = sendAtZeroAndOneSecond(user);
    for (int i = 0; i < 5; i++) {
      cell.poll(user);
      cell.timeOut(user);
    }
    assertThat(new Belief().aosNs(pair, 2 * SECOND)).isEqualTo(2.0 * SECOND);
  }

  @Test
  void anEagerUsersAosGoesByWhatItHasConfirmed() {
    Pair pair = sendAtZeroAndOneSecond(cell.join(EAGER, 0.5));
    assertThat(new Belief().aosNs(pair, 2 * SECOND)).isEqualTo(2.0 * SECOND);
  }

  @Test
  void packetsInFlightAreCreditedToTheReportedAos() {
    User user = sendAtZeroAndOneSecond(cell.join(POLLED, 0.5)).user();
    assertThat(user.aos().meanSeconds(Belief.creditOf(user, 2 * SECOND), 2 * SECOND))
        .isCloseTo(0.75, within(1e-6));
  }

  private Pair sendAtZeroAndOneSecond(User user) {
    Feed feed = cell.feed(user);
    cell.send(feed);
    cell.nowNs = SECOND;
    cell.send(cell.update(feed));
    return feed.pair(0);
  }
}
