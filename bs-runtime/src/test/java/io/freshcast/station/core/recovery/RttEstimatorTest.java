package io.freshcast.station.core.recovery;

import static io.freshcast.station.core.Cell.MS;
import static io.freshcast.station.core.Cell.SECOND;
import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class RttEstimatorTest {
  private final RttEstimator rtt = new RttEstimator();

  @Test
  void aSampleMovesTheMeanByAnEighthAndTheDeviationByAQuarter() {
    rtt.sample(80 * MS); // the deviation starts at 20 ms
    rtt.sample(160 * MS);
    assertThat(rtt.smoothedNs()).isEqualTo(90 * MS);
    assertThat(rtt.timeoutNs(0)).isEqualTo((90 + 4 * 35) * MS);
  }

  @Test
  void aGuessIsBoundedAndLastsOnlyUntilTheFirstSample() {
    rtt.sample(SECOND);
    rtt.guess(20 * SECOND);
    assertThat(rtt.smoothedNs()).isEqualTo(3 * SECOND);
    rtt.sample(8 * MS);
    assertThat(rtt.smoothedNs()).isEqualTo(8 * MS);
  }
}
