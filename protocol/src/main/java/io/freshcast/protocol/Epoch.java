package io.freshcast.protocol;

/**
 * Places a station's versions in order across restarts, with no clock.
 *
 * @param store random, and kept for as long as the station's stored state
 * @param run random at each start
 * @param floor versions above it were made in this run, and the others restored from the store
 */
public record Epoch(long store, long run, long floor) {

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
