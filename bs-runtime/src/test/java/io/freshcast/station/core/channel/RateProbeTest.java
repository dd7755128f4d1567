package io.freshcast.station.core.channel;

import static io.freshcast.station.core.Cell.MS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import org.junit.jupiter.api.Test;

/** The tolerance is 2.5 ms and a round takes 100 ms, so a first step is 2.5 / 4 / 100. */
class RateProbeTest {
  private static final double STEP = 0.00625;

  private final Exchanges exchanges = new Exchanges();
  private final QueueEstimate queue = new QueueEstimate();
  private final RateProbe probe = new RateProbe();
  private long nowNs;
  private long bytes;

  @Test
  void theRateDoublesUntilAQueueIsSeenAndFallsByGrowingStepsWhileThatLingers() {
    assertThat(factors(10_000, 0, 0, 2, 2, 2))
        .containsExactly(new double[] {2, 2, 1 - STEP, 1 - 2 * STEP, 1 - 4 * STEP}, within(1e-6));
  }

  @Test
  void afterACutTheRateRisesByAStepThatDoubles() {
    probe.onCut(0, 0);
    assertThat(factors(10_000, 0, 0, 0))
        .containsExactly(new double[] {1 + STEP, 1 + 2 * STEP, 1 + 4 * STEP}, within(1e-6));
  }

  @Test
  void aRateThatIsHardlyUsedIsNotRaised() {
    assertThat(factors(100, 0, 0)).containsExactly(1, 1);
  }

  /** Runs a round for each queue, and returns the factors by which the rate changes. */
  private double[] factors(int bytesPerRound, int... queuesMs) {
    double[] factors = new double[queuesMs.length];
    for (int i = 0; i < factors.length; i++) {
      bytes += bytesPerRound;
      Sample sample = exchanges.sample(nowNs + 40 * MS, bytes, (50 + queuesMs[i]) * MS);
      nowNs += 100 * MS;
      queue.add(sample, false, Exchanges.PACE, Exchanges.PACKET_NS);
      factors[i] = probe.sample(sample.sent(), queue, Exchanges.PACE, Exchanges.BYTES, nowNs);
    }
    return factors;
  }
}
