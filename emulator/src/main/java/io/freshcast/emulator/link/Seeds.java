package io.freshcast.emulator.link;

import java.util.SplittableRandom;
import java.util.random.RandomGenerator;

/** Gives each user and topic a random stream of its own, so that one never disturbs another. */
public final class Seeds {
  private Seeds() {}

  public static RandomGenerator stream(long seed, String name) {
    long mixed = new SplittableRandom(seed).nextLong();
    for (int i = 0; i < name.length(); i++) {
      mixed = new SplittableRandom(mixed + name.charAt(i)).nextLong();
    }
    return new SplittableRandom(mixed);
  }

  /** The slots up to the first success, cut off long before their time could overflow. */
  public static long geometric(RandomGenerator random, double chance, long slotNs) {
    double failures =
        chance >= 1 ? 0 : Math.log(1 - random.nextDouble()) / Math.log1p(-Math.max(chance, 1e-300));
    return 1 + (long) Math.min(failures, 1e18 / slotNs);
  }
}
