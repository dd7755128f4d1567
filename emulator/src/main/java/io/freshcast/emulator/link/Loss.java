package io.freshcast.emulator.link;

import static java.util.Objects.requireNonNullElse;

import io.freshcast.input.BadInput;
import io.freshcast.input.Quantities;
import java.util.BitSet;
import java.util.random.RandomGenerator;

/** Which packets a link loses. */
public sealed interface Loss {
  /** Decides the fate of each packet, in the order of time. */
  interface Dice {
    boolean passes(long nowNs);
  }

  Dice dice(RandomGenerator random);

  /** The long-run share of packets that pass. */
  Steps success();

  /** Each packet passes or not independently. */
  record Bernoulli(Steps success) implements Loss {
    public static Bernoulli losing(double share) {
      return new Bernoulli(Steps.constant(1 - share));
    }

    @Override
    public Dice dice(RandomGenerator random) {
      return nowNs -> random.nextDouble() < success.at(nowNs);
    }
  }

  /** The link is good or bad for whole slots. Its spells do not depend on what is sent. */
  record Fading(Steps success, double badSlots, long slotNs) implements Loss {
    public Fading {
      for (double p : success.from().values()) {
        if (badSlots * p < 1 - p) {
          throw new BadInput(
              "at a success probability of "
                  + Quantities.plain(p)
                  + ", good spells would be shorter than a slot; raise burst");
        }
      }
    }

    @Override
    public Dice dice(RandomGenerator random) {
      return new Dice() {
        private boolean good = random.nextDouble() >= success.at(0);
        private long untilNs;

        @Override
        public boolean passes(long nowNs) {
          while (untilNs <= nowNs) {
            good = !good;
            double p = success.at(untilNs);
            long endNs =
                untilNs
                    + slotNs
                        * Seeds.geometric(
                            random, good ? (1 - p) / (p * badSlots) : 1 / badSlots, slotNs);
            untilNs =
                Math.min(
                    endNs, requireNonNullElse(success.from().higherKey(untilNs), Long.MAX_VALUE));
          }
          return good;
        }
      };
    }
  }

  /**
   * A recording, with one entry for each slot, played in a loop. It runs on whether or not anything
   * is sent.
   */
  record Recorded(BitSet passed, int length, long slotNs) implements Loss {
    @Override
    public Dice dice(RandomGenerator random) {
      return nowNs -> passed.get((int) (nowNs / slotNs % length));
    }

    @Override
    public Steps success() {
      return Steps.constant((double) passed.cardinality() / length);
    }
  }
}
