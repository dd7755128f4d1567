package io.freshcast.station.core.channel;

import static io.freshcast.station.core.Cell.MS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import org.junit.jupiter.api.Test;

class QueueEstimateTest {
  private final Exchanges exchanges = new Exchanges();
  private final QueueEstimate queue = new QueueEstimate();

  @Test
  void aDelayAboveTheLeastRoundTripStandsOnceItHasLastedFifteenMilliseconds() {
    add(0, 50, Sample.NO_CLOCK);
    add(100, 57, Sample.NO_CLOCK);
    add(114, 57, Sample.NO_CLOCK);
    assertThat(queue.isStanding()).isFalse();
    add(115, 57, Sample.NO_CLOCK);
    assertThat(queue.isStanding()).isTrue();
    assertThat(queue.latestNs()).isEqualTo(7.0 * MS);
  }

  @Test
  void aQueueThatOnlyOnePathHasShownNeedsASecondOpinionAtItsFourthSample() {
    add(0, 50, Sample.NO_CLOCK);
    add(100, 90, Sample.NO_CLOCK);
    add(200, 90, Sample.NO_CLOCK);
    assertThat(queue.standsOnOnePath()).isFalse();
    add(300, 90, Sample.NO_CLOCK);
    assertThat(queue.standsOnOnePath()).isTrue();
  }

  @Test
  void aQueueCorroboratesAnotherPathsRoundTripOfUpToTwiceItsOwn() {
    Exchanges other = new Exchanges();
    add(0, 50, Sample.NO_CLOCK);
    assertThat(queue.corroborates(other.sample(0, 0, 100 * MS))).isFalse();
    add(100, 90, Sample.NO_CLOCK);
    assertThat(queue.corroborates(other.sample(0, 0, 180 * MS))).isTrue();
    assertThat(queue.corroborates(other.sample(0, 0, 181 * MS))).isFalse();
    assertThat(queue.corroborates(exchanges.sample(0, 0, 180 * MS))).isFalse();
  }

  @Test
  void onlyAFirstOrFarQuickerSampleMayHideAQueue() {
    add(0, 50, Sample.NO_CLOCK);
    assertThat(queue.hiddenNs()).isEqualTo(40.0 * MS);
    add(100, 49, Sample.NO_CLOCK);
    assertThat(queue.hiddenNs()).isZero();
    add(200, 30, Sample.NO_CLOCK);
    assertThat(queue.hiddenNs()).isEqualTo(20.0 * MS);
  }

  @Test
  void onlyTheDelayOnTheWayDownCountsEvenAsTheAgentsClockWraps() {
    add(0, 50, (1L << 32) - 1000);
    add(100, 80, 106_000); // it arrives 107 ms after the first, so 7 of the 30 ms were going down
    assertThat(queue.latestNs()).isCloseTo(7.0 * MS, within(0.1 * MS));
  }

  @Test
  void jitterWidensTheTolerance() {
    // Every other sample falls by 2 ms, so the mean fall is 1 ms, and six of those are tolerated.
    for (int i = 0; i < 100; i++) {
      add(100 * i, 50 + 2 * (i % 2), Sample.NO_CLOCK);
    }
    assertThat(queue.toleranceNs()).isCloseTo(6.0 * MS, withinPercentage(10));
  }

  private void add(int sentMs, int rttMs, long arrivalUs) {
    Sample sample = exchanges.sample(sentMs * MS, 0, rttMs * MS, arrivalUs);
    queue.add(sample, /* alone= */ true, Exchanges.PACE, Exchanges.PACKET_NS);
  }
}
