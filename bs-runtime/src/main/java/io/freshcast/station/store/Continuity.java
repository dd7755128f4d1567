package io.freshcast.station.store;

import io.freshcast.protocol.Epoch;
import java.util.Map;

/**
 * Tells whether the store has every version that earlier runs have sent. It has if the last run
 * stopped cleanly, in this very folder. A backup of a stopped station also says that it stopped
 * cleanly, so the folder has a <i>stamp</i> that no copy keeps. An image of the whole disk does
 * keep it, but takes a reboot to put back, so a reboot counts as a possible loss too.
 */
public final class Continuity {
  private static final String STOPPED = "floor of the run that stopped cleanly";
  private static final String STAMP = "folder stamp";
  private static final String LAST_LOSS = "floor after the last loss";
  private static final String LAST_RESTORE = "floor after the last restore";

  /** The folder's stamp as it was found, and as this run has set it. */
  public record Stamps(long found, long set) {}

  private final long floor;
  private final long stamp;
  private final long lastLoss;
  private final long lastRestore;

  /** {@code mayHaveLost} says that the machine has rebooted, or that the store was damaged. */
  public Continuity(Saved saved, Epoch epoch, Stamps stamps, boolean mayHaveLost) {
    Map<String, Long> notes = saved.notes();
    floor = epoch.floor();
    stamp = stamps.set();
    boolean isSameFolder = Long.valueOf(stamps.found()).equals(notes.get(STAMP));
    boolean stoppedCleanly = Long.valueOf(saved.floor()).equals(notes.get(STOPPED));
    boolean isWhole = isSameFolder && stoppedCleanly && !mayHaveLost;
    lastLoss = isWhole ? notes.getOrDefault(LAST_LOSS, floor) : floor;
    lastRestore = isSameFolder ? notes.getOrDefault(LAST_RESTORE, floor) : floor;
  }

  /** The floor of the latest run before which versions may have been sent and not stored. */
  public long lastLoss() {
    return lastLoss;
  }

  /** The floor of the latest run that began on a copy of the folder, or 0 if none has. */
  public long lastRestore() {
    return lastRestore;
  }

  public void save(Store store) {
    store.note(LAST_LOSS, lastLoss);
    store.note(LAST_RESTORE, lastRestore);
    store.note(STAMP, stamp);
  }

  /** Call it once nothing more can be sent, and before the store's last commit. */
  public void onStop(Store store) {
    store.note(STOPPED, floor);
  }
}
