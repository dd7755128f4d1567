package io.freshcast.station.core.channel;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.stream.DoubleStream;
import org.junit.jupiter.api.Test;

class WitnessTest {
  private final Witness witness = new Witness();

  @Test
  void theUsualDelayIsTheMedianOfTheLastFive() {
    time(900, 900, 3, 1, 900, 2, 900);
    assertThat(witness.usualNs()).isEqualTo(3);
  }

  @Test
  void itIsSlowOnlyWhileTheLatestSampleIsSlowToo() {
    time(9, 9, 9);
    assertThat(witness.isSlowerThan(5)).isTrue();
    time(1);
    assertThat(witness.isSlowerThan(5)).isFalse();
  }

  @Test
  void anUnansweredRequestLeavesItsDelayUnboundedUntilTheNextSample() {
    time(2);
    witness.onUnanswered();
    assertThat(witness.boundNs()).isInfinite();
    time(3);
    assertThat(witness.boundNs()).isEqualTo(3);
  }

  @Test
  void itKeepsLaggingOnlyOnceItHasLaggedThroughFiveMoreSamples() {
    witness.lags = true;
    time(9, 9, 9, 9);
    assertThat(witness.keepsLagging()).isFalse();
    time(9);
    assertThat(witness.keepsLagging()).isTrue();
  }

  private void time(double... delaysNs) {
    DoubleStream.of(delaysNs).forEach(delayNs -> witness.onSample(0, delayNs, 0));
  }
}
