package io.freshcast.emulator.measure;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** The times at which one topic changed. Its versions count from 1. */
public final class History {
  final List<Pair> pairs = new ArrayList<>();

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

  /** When a version was made, or {@link Long#MAX_VALUE} if it has not been yet. */
  long timeNs(long version) {
    return version > latest() ? Long.MAX_VALUE : timesNs[(int) (version - forgotten - 1)];
  }

  /** Drops the versions that every pair is past. */
  private void makeRoom() {
    long keepFrom =
        Math.max(forgotten + 1, pairs.stream().mapToLong(Pair::held).min().orElse(latest()));
    int dropped = (int) (keepFrom - 1 - forgotten);
    count -= dropped;
    forgotten += dropped;
    timesNs =
        Arrays.copyOfRange(timesNs, dropped, dropped + Math.max(2 * count, 16 + pairs.size()));
  }
}
