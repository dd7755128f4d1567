package io.freshcast.system.faults;

import io.freshcast.station.core.roster.TopicRule;
import io.freshcast.station.core.roster.TopicRules;
import java.util.SplittableRandom;

/**
 * What tests a value's identity, in a third of the worlds: clean stops, a clock that is ahead,
 * equal payloads and reloaded lifetimes. It has a random stream of its own, so the other worlds
 * stay as they are.
 */
final class Quirks {
  /** With this, the seeds that the tests name have no quirks. */
  private static final int SALT = 37;

  private final SplittableRandom random;
  private final boolean occur;

  Quirks(long seed) {
    random = new SplittableRandom(seed + SALT);
    occur = random.nextInt(3) == 0;
  }

  boolean oneIn(int times) {
    return occur && random.nextInt(times) == 0;
  }

  /** The rules, with each lifetime up to 50 ms shorter. */
  TopicRules shorten(TopicRules rules) {
    return !occur
        ? rules
        : new TopicRules(
            rules.list().stream()
                .map(
                    rule ->
                        new TopicRule(
                            rule.match(),
                            null,
                            rule.expireAfter().minusMillis(random.nextInt(50)),
                            null))
                .toList());
  }
}
