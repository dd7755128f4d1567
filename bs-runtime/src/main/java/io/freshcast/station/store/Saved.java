package io.freshcast.station.store;

import io.freshcast.protocol.Epoch;
import io.freshcast.station.core.inbox.Change;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * Everything that a store holds.
 *
 * @param id random, and made with the store
 * @param floor the run that wrote this made only versions above it. It is −1 in a new store.
 * @param filters what the broker's session is subscribed to
 * @param notes what was given to {@link Store#note}, oldest first
 */
public record Saved(
    long id,
    long floor,
    List<Change> values,
    Map<String, Double> learntP,
    Set<String> filters,
    Map<String, Long> notes) {
  /** Runs are so far apart that updates which were never stored cannot reach the next. */
  private static final long RUN_SPACING = 1_000_000_000;

  private static final Instant FIRST_TICK = Instant.parse("2026-01-01T00:00:00Z");

  /** A tick of 10 µs is shorter than the mean time between two updates. */
  private static final long TICKS_A_MILLISECOND = 100;

  /** Versions stay exact as JSON numbers, whatever the clock says. */
  private static final long LAST_TICK = 1L << 52;

  public boolean isNew() {
    return floor < 0 && values.isEmpty();
  }

  /**
   * The epoch of the next run, for a random {@code run}. Without the clock, a restored store would
   * count from the same floor as a run that it has lost, and give other values the same versions.
   * So such a floor is raised by a random amount.
   */
  public Epoch nextEpoch(Instant now, long run) {
    long next = nextFloor(now);
    boolean isByTheClock = next == ticksAt(now);
    return new Epoch(
        id, run, isNew() || isByTheClock ? next : next + Math.floorMod(run, RUN_SPACING / 4));
  }

  /**
   * Where the next run's versions start. A store that was restored from a backup knows nothing of
   * the runs since, and only the time of day can tell that those were earlier. So the floor is the
   * time in ticks. A clock that is behind what was stored is wrong, and is not used.
   */
  public long nextFloor(Instant now) {
    if (isNew()) {
      return 0;
    }
    long highest = values.stream().mapToLong(Change::version).reduce(floor, Math::max);
    long ticks = ticksAt(now);
    return ticks > highest && ticks < LAST_TICK
        ? ticks
        : ((highest + RUN_SPACING / 2) / RUN_SPACING + 1) * RUN_SPACING;
  }

  private static long ticksAt(Instant time) {
    return Duration.between(FIRST_TICK, time).toMillis() * TICKS_A_MILLISECOND;
  }
}
