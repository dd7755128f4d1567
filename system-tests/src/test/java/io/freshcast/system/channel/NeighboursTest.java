package io.freshcast.system.channel;

import static org.assertj.core.api.Assertions.assertThat;

import io.freshcast.emulator.support.LongRun;
import io.freshcast.system.channel.Neighbours.Trouble;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.Map;
import org.junit.jupiter.api.Test;

/** A slow or jittery path slows its own user, and not the healthy ones beside it. */
class NeighboursTest {
  private static final double MOST_RATIO = 1.5;

  @Test
  void jitterDoesNotSlowAHealthyUser() {
    Neighbours cell = new Neighbours(6);
    assertThat(cell.healthyAosSeconds(Trouble.JITTER_IN_ORDER))
        .isLessThan(MOST_RATIO * cell.healthyAosSeconds(Trouble.NONE));
  }

  /**
   * Each trouble is held to the limit on the geometric mean of all cells. Long jitter each way is
   * also held to it in each cell whose healthy users get enough values to tell.
   */
  @LongRun
  @Test
  void noTroubleOfTheNeighboursSlowsHealthyUsers() {
    int seeds = 24;
    Map<Trouble, Double> means = new EnumMap<>(Trouble.class);
    for (int seed = 1; seed <= seeds; seed++) {
      Neighbours cell = new Neighbours(seed);
      double besideHealthy = cell.healthyAosSeconds(Trouble.NONE);
      for (Trouble trouble : EnumSet.complementOf(EnumSet.of(Trouble.NONE))) {
        double ratio = cell.healthyAosSeconds(trouble) / besideHealthy;
        means.merge(trouble, Math.pow(ratio, 1.0 / seeds), (a, b) -> a * b);
        boolean isLongJitterEachWay =
            trouble == Trouble.JITTER_IN_ORDER || trouble == Trouble.JITTER_THAT_REORDERS;
        if (isLongJitterEachWay && !cell.areHealthyQuiet()) {
          assertThat(ratio).as("%s, %s", trouble, cell).isLessThan(MOST_RATIO);
        }
      }
    }
    assertThat(means)
        .allSatisfy((trouble, mean) -> assertThat(mean).as("%s", trouble).isLessThan(MOST_RATIO));
  }
}
