package io.freshcast.station.store;

import io.freshcast.platform.ClockReading;
import io.freshcast.station.core.inbox.Offer;
import java.util.Map;

/**
 * The clock of values' lifetimes, in milliseconds. It runs on across restarts, and never runs slow,
 * whatever is done to the time of day.
 *
 * <p>Within one boot it is the machine's uptime plus an offset. Across a reboot only the time of
 * day can say how long the machine was off. If that cannot be trusted, the clock leaps ten years,
 * and every value that has a lifetime expires.
 */
public final class StationClock {
  private static final String BOOT = "clock boot";
  private static final String OFFSET = "clock minus uptime";
  private static final String TIME_OF_DAY = "clock minus time of day";
  private static final String START = "clock at start";

  /** The time of day is stored again once it has been set by this much. */
  private static final long STEP_MS = 1000;

  private final ClockReading start;
  private final long startMs;
  private final boolean sameBoot;
  private long timeOfDayOffsetMs;

  public StationClock(Saved saved, ClockReading start) {
    this.start = start;
    Map<String, Long> notes = saved.notes();
    long lastStartMs = notes.getOrDefault(START, 0L);
    long byTimeOfDayMs = start.timeOfDayMs() + notes.getOrDefault(TIME_OF_DAY, 0L);
    long byUptimeMs = start.uptimeMs() + notes.getOrDefault(OFFSET, 0L);
    // A container may have an uptime of its own, which starts again with no new boot.
    sameBoot = Long.valueOf(start.boot()).equals(notes.get(BOOT)) && byUptimeMs >= lastStartMs;
    if (sameBoot) {
      startMs = byUptimeMs;
    } else if (start.trusted()
        && notes.containsKey(TIME_OF_DAY)
        && byTimeOfDayMs >= lastStartMs + start.uptimeMs()) {
      startMs = byTimeOfDayMs + STEP_MS;
    } else {
      startMs = lastStartMs + Offer.Age.UNKNOWN_MS;
    }
    timeOfDayOffsetMs = startMs - start.timeOfDayMs();
  }

  /** The time of the reading that it was made with. */
  public long startMs() {
    return startMs;
  }

  /** Whether the machine has been up since the last run. */
  public boolean isSameBoot() {
    return sameBoot;
  }

  /** Call it before any value is offered, so that no time is stored without its clock. */
  public void save(Store store) {
    store.note(BOOT, start.boot());
    store.note(OFFSET, startMs - start.uptimeMs());
    store.note(START, startMs);
    store.note(TIME_OF_DAY, timeOfDayOffsetMs);
  }

  /** Follows the time of day when that is set. */
  public void follow(long nowMs, long timeOfDayMs, Store store) {
    if (Math.abs(nowMs - timeOfDayMs - timeOfDayOffsetMs) >= STEP_MS) {
      timeOfDayOffsetMs = nowMs - timeOfDayMs;
      store.note(TIME_OF_DAY, timeOfDayOffsetMs);
    }
  }
}
