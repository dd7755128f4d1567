package io.freshcast.protocol;

/**
 * Places a station's versions in order across restarts, with no clock.
 *
 * @param store random, and kept for as long as the station's stored state
 * @param run random at each start
 * @param floor versions above it were made in this run, and the others restored from the store
 */
public record Epoch(long store, long run, long floor) {
  /**
   * A value that is sent again under a new version, as to move its end, gets one that is a multiple
   * of this further on. It is prime, so that no regular pattern of updates falls in step with it.
   */
  public static final int RENEWAL_STEP = 1021;

  /** Whether two versions of one topic are spaced as those of one value are. */
  public static boolean isInStep(long version, long other) {
    return (version - other) % RENEWAL_STEP == 0;
  }

  /** Whether {@code version} from this epoch may follow one that an agent already holds. */
  public boolean supersedes(long version, Epoch heldEpoch, long heldVersion) {
    if (store != heldEpoch.store) {
      return true; // another station, or one that was wiped: there is nothing to compare
    }
    return version > heldVersion || (run != heldEpoch.run && version > floor);
  }

  /** Whether both are of one run of one station. */
  public boolean isSameRun(Epoch other) {
    return store == other.store && run == other.run;
  }
}
