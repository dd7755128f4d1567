package io.freshcast.station.store;

import io.freshcast.station.core.inbox.Change;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * Everything that a store holds.
 *
 * @param id random, and made with the store
 * @param floor the run that wrote this made only versions above it
 * @param filters what the broker's session is subscribed to
 */
public record Saved(
    long id, long floor, List<Change> values, Map<String, Double> learntP, Set<String> filters) {
  /** Runs are so far apart that updates which were never stored cannot reach the next. */
  private static final long RUN_SPACING = 1_000_000_000;

  /** Where the next run's versions start. */
  public long nextFloor() {
    if (floor < 0 && values.isEmpty()) {
      return 0;
    }
    long highest = values.stream().mapToLong(Change::version).reduce(floor, Math::max);
    return ((highest + RUN_SPACING / 2) / RUN_SPACING + 1) * RUN_SPACING;
  }
}
