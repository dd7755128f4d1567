package io.freshcast.emulator.sim;

import io.freshcast.emulator.link.Clock;
import java.util.PriorityQueue;
import java.util.function.LongSupplier;

/** A virtual clock, and what is due on it. Things due at the same time happen in the order set. */
public final class Timeline implements Clock {
  private record Due(long atNs, long order, Runnable action) implements Comparable<Due> {
    @Override
    public int compareTo(Due other) {
      return atNs != other.atNs ? Long.compare(atNs, other.atNs) : Long.compare(order, other.order);
    }
  }

  private final PriorityQueue<Due> queue = new PriorityQueue<>();
  private long nowNs;
  private long made;

  /** A timer for a state machine that says when to poll it next. */
  public final class Alarm {
    private final Runnable action;
    private long setForNs = Long.MAX_VALUE;

    public Alarm(Runnable action) {
      this.action = action;
    }

    /** Makes sure that the action runs by {@code timeNs}. It may also run sooner. */
    public void ringBy(long timeNs) {
      if (timeNs < setForNs) {
        setForNs = timeNs;
        at(
            timeNs,
            () -> {
              if (setForNs == timeNs) {
                setForNs = Long.MAX_VALUE;
                action.run();
              }
            });
      }
    }
  }

  @Override
  public long nowNs() {
    return nowNs;
  }

  public void at(long timeNs, Runnable action) {
    queue.add(new Due(Math.max(timeNs, nowNs), made++, action));
  }

  @Override
  public void after(long delayNs, Runnable action) {
    at(nowNs + delayNs, action);
  }

  /** Runs an action at each of a series of times, which must ascend. */
  public void atEach(LongSupplier timesNs, Runnable action) {
    at(
        timesNs.getAsLong(),
        () -> {
          atEach(timesNs, action);
          action.run();
        });
  }

  /** Runs all that is due before {@code endNs}. */
  public void runUntil(long endNs) {
    while (!queue.isEmpty() && queue.element().atNs() < endNs) {
      Due next = queue.remove();
      nowNs = next.atNs();
      next.action().run();
    }
    nowNs = endNs;
  }
}
