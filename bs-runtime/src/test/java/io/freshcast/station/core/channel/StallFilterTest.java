package io.freshcast.station.core.channel;

import static io.freshcast.station.core.Cell.MS;
import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class StallFilterTest {
  private final StallFilter filter = new StallFilter();
  private final StallFilter.Stall user = new StallFilter.Stall();

  @Test
  void aBurstOfLateAnswersIsAStallButALateOneAfterItIsNot() {
    assertThat(isStalled(100, 1100)).isTrue();
    assertThat(isStalled(200, 1101)).isTrue();
    assertThat(isStalled(1200, 2200)).isFalse();
  }

  @Test
  void aLateAnswerIsTheChannelsIfAUserWhoWasAskedSinceIsLateToo() {
    filter.onAsked(user, 100 * MS);
    filter.onAsked(new StallFilter.Stall(), 110 * MS);
    assertThat(isStalled(100, 1100)).isFalse();
  }

  /** The usual round trip is 10 ms. */
  private boolean isStalled(int sentMs, int answeredMs) {
    return filter.isStalled(
        user, sentMs * MS, (answeredMs - sentMs) * MS, 10 * MS, answeredMs * MS);
  }
}
