package io.freshcast.station.store;

import java.io.IOException;

/**
 * An empty file that says that the broker has lost the session whose filters are in the log. It
 * stands until the log says so too. A full disk usually still has room for an empty file.
 */
final class LostSessionFile {
  private static final String FILE = "session.lost";
  private static final String NEW_FILE = "session.lost.new";

  private final Disk disk;
  private boolean exists;
  private long losses;

  LostSessionFile(Disk disk) {
    this.disk = disk;
    exists = disk.exists(FILE);
  }

  synchronized boolean exists() {
    return exists;
  }

  /** How often it has been created in this run. */
  synchronized long losses() {
    return losses;
  }

  synchronized void create() throws IOException {
    losses++;
    disk.open(NEW_FILE, 0).close();
    disk.rename(NEW_FILE, FILE); // only a rename makes a name outlast a power cut
    exists = true;
  }

  /** Deletes it, unless the session was lost again after the commit began. */
  synchronized void onCommitted(long lossesBefore) throws IOException {
    if (exists && losses == lossesBefore) {
      disk.delete(FILE);
      exists = false;
    }
  }
}
