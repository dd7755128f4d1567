package io.freshcast.agent.core.v1;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class StationTimeTest {
  private static final long MS = 1_000_000;

  @ParameterizedTest
  @ValueSource(longs = {1, 2, 3, 4, 5})
  void theFirstEchoAfterASuspendMakesTheBoundTrueAgain(long seed) {
    Random random = new Random(seed);
    StationTime time = new StationTime();
    long aheadMs = random.nextInt(1_000_000);
    for (long ownMs = 0; ownMs < 200_000; ownMs += 2000) {
      long suspendMs = ownMs > 0 && random.nextInt(5) == 0 ? random.nextInt(500, 60_000) : 0;
      aheadMs += suspendMs;
      long upMs = random.nextInt(50);
      long downMs = random.nextInt(50);
      long lateNs =
          time.onEcho(ownMs * MS, ownMs + upMs + aheadMs + 1, (ownMs + upMs + downMs) * MS);
      assertThat(lateNs / MS).isBetween(suspendMs - 80, suspendMs == 0 ? 0 : suspendMs + 80);
      long endMs = ownMs + 3000;
      assertThat(time.ownTimeOf(endMs + aheadMs) / MS).isBetween(endMs - 60, endMs);
    }
  }

  @Test
  void anEchoThatWasOnlySlowLeavesTheTighterBound() {
    StationTime time = new StationTime();
    time.onEcho(0, 1, MS);
    assertThat(time.onEcho(1000 * MS, 6001, 6000 * MS)).isZero();
    assertThat(time.ownTimeOf(10_000) / MS).isGreaterThan(9990);
  }
}
