package io.freshcast.emulator.scenario;

import static java.util.Objects.requireNonNullElse;

import io.freshcast.emulator.link.Seeds;
import io.freshcast.emulator.link.Steps;
import io.freshcast.emulator.trace.UpdateTrace;
import java.util.Arrays;
import java.util.List;
import java.util.function.LongSupplier;
import java.util.random.RandomGenerator;
import java.util.stream.LongStream;

/** When a topic changes. */
public sealed interface Traffic {
  /** Returns the times of the changes, one for each call, in ascending order. */
  LongSupplier timesNs(RandomGenerator random, long slotNs);

  /** The chance of a change in a slot. */
  Steps lambda();

  /** The paper's source: at most one change in a slot, at a random moment inside it. */
  record Bernoulli(Steps lambda) implements Traffic {
    @Override
    public LongSupplier timesNs(RandomGenerator random, long slotNs) {
      return new LongSupplier() {
        private long fromNs;

        @Override
        public long getAsLong() {
          while (true) {
            long stepNs = requireNonNullElse(lambda.from().higherKey(fromNs), Long.MAX_VALUE);
            long startNs =
                fromNs + (Seeds.geometric(random, lambda.at(fromNs), slotNs) - 1) * slotNs;
            if (startNs < stepNs) {
              fromNs = startNs + slotNs;
              return startNs + random.nextLong(1, slotNs);
            }
            fromNs = -Math.floorDiv(-stepNs, slotNs) * slotNs;
          }
        }
      };
    }
  }

  /** A recording, played in a loop. */
  record Replayed(long[] atNs, long periodNs, Steps lambda) implements Traffic {
    static Replayed of(
        List<UpdateTrace.Reading> readings, double seconds, double speed, long slotNs) {
      long[] atNs =
          readings.stream()
              .mapToLong(reading -> 1 + (long) (reading.seconds() * 1e9 / speed))
              .toArray();
      long periodNs = slotNs + (long) (seconds * 1e9 / speed);
      long slotsWithAChange = Arrays.stream(atNs).map(timeNs -> timeNs / slotNs).distinct().count();
      return new Replayed(
          atNs,
          periodNs,
          Steps.constant(Math.min(1, (double) slotsWithAChange * slotNs / periodNs)));
    }

    @Override
    public LongSupplier timesNs(RandomGenerator random, long slotNs) {
      return LongStream.iterate(0, n -> n + 1)
              .map(n -> n / atNs.length * periodNs + atNs[(int) (n % atNs.length)])
              .iterator()
          ::nextLong;
    }
  }
}
