package io.freshcast.station.core.channel;

import static io.freshcast.station.core.Cell.MS;
import static io.freshcast.station.core.Cell.SECOND;
import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class ContentionTest {
  private final Contention contention = new Contention();

  @Test
  void threeDrainsThatFailHoldTheRateForTenSeconds() {
    drain(100, 100, 100);
    assertThat(contention.isContended()).isFalse();
    drain(100);
    assertThat(contention.holds(10 * SECOND - 1)).isTrue();
    assertThat(contention.holds(10 * SECOND)).isFalse();
  }

  @Test
  void aQueueThatEachDrainHalvesIsTheStationsOwn() {
    drain(800, 400, 200, 100, 50);
    assertThat(contention.isContended()).isFalse();
  }

  private void drain(int... queuesMs) {
    for (int queueMs : queuesMs) {
      contention.onDrain((double) (queueMs * MS), MS, Exchanges.PACE, 0);
    }
  }
}
