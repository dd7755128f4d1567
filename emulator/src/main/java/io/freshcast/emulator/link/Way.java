package io.freshcast.emulator.link;

import java.util.SplittableRandom;
import java.util.function.LongConsumer;
import java.util.random.RandomGenerator;

/** One direction of one user's link. */
public final class Way {
  private final Conditions conditions;
  private final Loss.Dice dice;
  private final Hop hop;
  private final long delayNs;
  private final RandomGenerator random;

  Way(Conditions conditions, Loss loss, Hop hop, long delayNs, RandomGenerator random) {
    this.conditions = conditions;
    this.hop = hop;
    this.delayNs = delayNs;
    this.random = random;
    dice = loss.dice(new SplittableRandom(random.nextLong()));
  }

  /** Gives the delay of each copy of a datagram that arrives. Before time 0 none is lost. */
  public void carry(long nowNs, LongConsumer arrivals) {
    for (Conditions.Outage outage : conditions.outages()) {
      if (nowNs >= outage.fromNs() && nowNs < outage.untilNs()) {
        return;
      }
    }
    long heldNs = nowNs < 0 ? 0 : hop.holdNs(nowNs);
    if (heldNs != Hop.DROPPED && (nowNs < 0 || dice.passes(nowNs))) {
      arrivals.accept(heldNs + nextDelayNs());
      if (happens(conditions.duplicate())) {
        arrivals.accept(heldNs + nextDelayNs());
      }
    }
  }

  private long nextDelayNs() {
    long jitterNs = conditions.jitterNs() == 0 ? 0 : random.nextLong(conditions.jitterNs());
    return delayNs + jitterNs + (happens(conditions.reorder()) ? conditions.holdNs() : 0);
  }

  private boolean happens(double chance) {
    return chance > 0 && random.nextDouble() < chance;
  }
}
