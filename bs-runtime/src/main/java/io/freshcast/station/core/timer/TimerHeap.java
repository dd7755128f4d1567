package io.freshcast.station.core.timer;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** A four-way heap of times, in which an entry can be moved or cancelled without a search. */
public final class TimerHeap<T extends TimerHeap.Entry> {
  public static final long NEVER = Long.MAX_VALUE;

  /** Something that is in one heap at most. */
  public abstract static class Entry {
    private int place = -1;
  }

  private static final int WAYS = 4;

  private final List<T> entries = new ArrayList<>();
  private long[] timesNs = new long[16];

  public boolean isEmpty() {
    return entries.isEmpty();
  }

  public int size() {
    return entries.size();
  }

  public long nextNs() {
    return isEmpty() ? NEVER : timesNs[0];
  }

  public T first() {
    return entries.get(0);
  }

  public void set(T entry, long timeNs) {
    int place = ((Entry) entry).place;
    if (place < 0) {
      place = size();
      entries.add(entry);
      if (place == timesNs.length) {
        timesNs = Arrays.copyOf(timesNs, 2 * place);
      }
    }
    sift(entry, timeNs, place);
  }

  /** Sets a time unless the entry has an earlier one. */
  public void setIfSooner(T entry, long timeNs) {
    int place = ((Entry) entry).place;
    if (place < 0 || timeNs < timesNs[place]) {
      set(entry, timeNs);
    }
  }

  public void cancel(Entry entry) {
    int place = entry.place;
    if (place >= 0) {
      entry.place = -1;
      T last = entries.remove(size() - 1);
      if (place < size()) {
        sift(last, timesNs[size()], place);
      }
    }
  }

  /** Moves a hole up or down to where the time belongs, and puts the entry there. */
  private void sift(T entry, long timeNs, int from) {
    int hole = from;
    while (hole > 0 && timesNs[(hole - 1) / WAYS] > timeNs) {
      hole = fill(hole, (hole - 1) / WAYS);
    }
    for (int child = earliestChild(hole);
        child > 0 && timesNs[child] < timeNs;
        child = earliestChild(hole)) {
      hole = fill(hole, child);
    }
    put(hole, entry, timeNs);
  }

  private int earliestChild(int parent) {
    int first = parent * WAYS + 1;
    int earliest = first < size() ? first : -1;
    for (int child = first + 1; child < Math.min(first + WAYS, size()); child++) {
      earliest = timesNs[child] < timesNs[earliest] ? child : earliest;
    }
    return earliest;
  }

  private int fill(int hole, int from) {
    put(hole, entries.get(from), timesNs[from]);
    return from;
  }

  private void put(int place, T entry, long timeNs) {
    entries.set(place, entry);
    timesNs[place] = timeNs;
    ((Entry) entry).place = place;
  }
}
