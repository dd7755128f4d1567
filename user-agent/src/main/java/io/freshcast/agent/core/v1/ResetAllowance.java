package io.freshcast.agent.core.v1;

import io.freshcast.protocol.radio.RadioParameters;
import io.freshcast.protocol.v1.handshake.Hello;
import org.jspecify.annotations.Nullable;

/**
 * Limits how often a reset may start a new handshake. Anyone who hears the agent can forge a reset,
 * and on a modem replay one, so without a limit a stranger could spend all of the agent's air.
 *
 * <p>It is a token bucket. A true restart costs nothing, since the next welcome proves it.
 */
final class ResetAllowance {
  private static final long LEAST_GAP_NS = 60_000_000_000L;

  /** The hellos take one part in so many of a duty cycle. */
  private static final int PARTS_OF_DUTY_CYCLE = 20;

  /** The hellos take one part in so many of a modem's time. */
  private static final int PARTS_OF_AIR = 200;

  /** So many resets may follow the first at once, unless earning them takes too long. */
  private static final int BURST = 2;

  private static final long LONGEST_BURST_NS = 1_200_000_000_000L;

  /** When the bucket is full again. */
  private long fullNs = Long.MIN_VALUE;

  /** Returns whether a reset may be followed now. {@code radio} is null over IP. */
  boolean trySpend(@Nullable RadioParameters radio, long nowNs) {
    long gapNs = radio == null ? LEAST_GAP_NS : Math.max(LEAST_GAP_NS, gapNs(radio));
    if (fullNs > nowNs + Math.min(BURST * gapNs, LONGEST_BURST_NS)) {
      return false;
    }
    fullNs = Math.max(fullNs, nowNs) + gapNs;
    return true;
  }

  /** A welcome has come from another run of the station. */
  void refill() {
    fullNs = Long.MIN_VALUE;
  }

  private static long gapNs(RadioParameters radio) {
    return Math.max(
        PARTS_OF_AIR * radio.airNs(Hello.BYTES),
        (long) (PARTS_OF_DUTY_CYCLE * radio.earnedInNs(Hello.BYTES)));
  }
}
