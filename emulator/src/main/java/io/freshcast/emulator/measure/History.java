package io.freshcast.emulator.measure;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** The times at which one topic changed. Its versions count from 1. */
public final class History {
  private static final int SPARE = 1024;

  final List<PairMeter> pairs = new ArrayList<>();

  private long[] timesNs = new long[16];
  private long forgotten;
  private int count;

  /** Notes a change, and returns its version. */
  public long changed(long timeNs) {
    if (count == timesNs.length) {
      makeRoom();
    }
    timesNs[count++] = timeNs;
    return latest();
  }

  public long latest() {
    return forgotten + count;
  }

  /** When a version was made: never if it is still to come, and at best the oldest time kept. */
  long timeNs(long version) {
    return version > latest()
        ? Long.MAX_VALUE
        : timesNs[(int) Math.max(0, version - forgotten - 1)];
  }

  /** Drops the versions that every pair is well past. A pair that joins late may need a few. */
  private void makeRoom() {
    long keepFrom =
        Math.max(
            forgotten + 1,
            pairs.stream().mapToLong(PairMeter::held).min().orElse(latest()) - SPARE);
    int dropped = (int) (keepFrom - 1 - forgotten);
    count -= dropped;
    forgotten += dropped;
    timesNs =
        Arrays.copyOfRange(timesNs, dropped, dropped + Math.max(2 * count, 16 + pairs.size()));
  }
}
