package io.freshcast.station.store;

import io.freshcast.input.Quantities;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.FileTime;
import java.nio.file.attribute.PosixFilePermissions;
import java.security.SecureRandom;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The state folder, locked against other stations. */
public final class StateFolder implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(StateFolder.class);

  /** Closing any channel to a file drops the whole process's lock, so a second is never opened. */
  private static final Set<Path> HELD = ConcurrentHashMap.newKeySet();

  private final Path folder;
  private final FileChannel lock;

  public StateFolder(Path named) throws IOException {
    folder =
        Files.exists(named)
            ? named.toRealPath()
            : Files.createDirectories(
                    named,
                    PosixFilePermissions.asFileAttribute(
                        PosixFilePermissions.fromString("rwx------")))
                .toRealPath();
    IOException taken = new IOException("another station is using the state-dir " + folder);
    if (!HELD.add(folder)) {
      throw taken;
    }
    try {
      lock =
          FileChannel.open(
              folder.resolve("lock"), StandardOpenOption.CREATE, StandardOpenOption.WRITE);
      if (lock.tryLock() == null) {
        lock.close();
        throw taken;
      }
    } catch (IOException e) {
      HELD.remove(folder);
      throw e;
    }
  }

  /** Reads all that can be read, in either format. A damaged store is set aside, never deleted. */
  public StateLog load() throws IOException {
    Disk disk = new FolderDisk(folder);
    StateLog log;
    if (disk.exists(Format1.FILE)) {
      LOG.info("migrating the store in {} to format {}", folder, Commit.FORMAT);
      log = StateLog.migrate(folder.resolve(Format1.FILE), disk, new SecureRandom());
    } else {
      log = StateLog.open(disk, new SecureRandom());
    }
    if (log.damage() != null) {
      LOG.error(
          "the store in {} is damaged: {}; going on with the {} that could be read",
          folder,
          log.damage(),
          Quantities.count(log.saved().values().size(), "value"));
    }
    return log;
  }

  /**
   * Gives the folder a new stamp, which is the time at which its lock file's inode last changed. No
   * program that copies files can set that. Where there is no such time, no two stamps are equal.
   */
  public Continuity.Stamps restamp() {
    Path file = folder.resolve("lock");
    try {
      long found = changeTimeOf(file);
      // Unlike a write or a new modification time, this needs no room and opens no channel.
      Files.setPosixFilePermissions(file, Files.getPosixFilePermissions(file));
      return new Continuity.Stamps(found, changeTimeOf(file));
    } catch (IOException | UnsupportedOperationException e) {
      return new Continuity.Stamps(0, 1);
    }
  }

  private static long changeTimeOf(Path file) throws IOException {
    return ((FileTime) Files.getAttribute(file, "unix:ctime")).to(TimeUnit.NANOSECONDS);
  }

  @Override
  public void close() throws IOException {
    lock.close();
    HELD.remove(folder);
  }
}
