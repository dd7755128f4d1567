package io.freshcast.emulator.bench;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.freshcast.emulator.support.LongRun;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ShortlistTest {
  @ParameterizedTest
  @ValueSource(ints = 150)
  void aosIsWithinOnePercentOfAFullScan(int users) {
    assertThat(Benchmark.shortlist(users).ratio()).isCloseTo(1, within(0.01));
  }

  @LongRun
  @ParameterizedTest
  @ValueSource(ints = 400)
  void aosIsWithinOnePercentOfAFullScanInALargerCell(int users) {
    aosIsWithinOnePercentOfAFullScan(users);
  }
}
