package io.freshcast.emulator.link;

import static java.util.Objects.requireNonNullElse;

import io.freshcast.input.BadInput;
import io.freshcast.input.Quantities;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;

/**
 * A value that changes in steps over time.
 *
 * @param periodNs after which it starts again, or {@link Long#MAX_VALUE}
 */
public record Steps(NavigableMap<Long, Double> from, long periodNs) {
  public static Steps constant(double value) {
    return new Steps(new TreeMap<>(Map.of(0L, value)), Long.MAX_VALUE);
  }

  /** Reads bit rates such as {@code 256kbit/s,30s=64kbit/s}. */
  public static Steps rates(String text) {
    NavigableMap<Long, Double> from = new TreeMap<>();
    for (String step : text.split(",", -1)) {
      String[] parts = step.split("=", 2);
      long atNs = parts.length == 1 ? 0 : Quantities.duration(parts[0]).toNanos();
      if (from.isEmpty() ? atNs != 0 : atNs <= from.lastKey()) {
        throw new BadInput("give the first rate alone, and each later one as TIME=RATE, in order");
      }
      from.put(atNs, Quantities.bitsPerSecond(parts[parts.length - 1]));
    }
    return new Steps(from, Long.MAX_VALUE);
  }

  public double at(long timeNs) {
    return requireNonNullElse(from.floorEntry(timeNs % periodNs), from.firstEntry()).getValue();
  }

  public boolean isConstant() {
    return from.size() == 1;
  }

  /** What a station that knows the rate is told: the present value, or a recording's mean. */
  public double known(long timeNs) {
    return periodNs == Long.MAX_VALUE
        ? at(timeNs)
        : from.values().stream().mapToDouble(value -> value).average().orElseThrow();
  }

  /** The times at which {@link #known} changes. */
  public Set<Long> changesNs() {
    return periodNs == Long.MAX_VALUE ? from.tailMap(0L, false).keySet() : Set.of();
  }
}
