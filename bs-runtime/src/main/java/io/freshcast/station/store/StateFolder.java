package io.freshcast.station.store;

import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.security.SecureRandom;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The state folder, locked against other stations. A damaged store is set aside, never deleted. */
public final class StateFolder implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(StateFolder.class);

  /** Closing any channel to a file drops the whole process's lock, so a second is never opened. */
  private static final Set<Path> HELD = ConcurrentHashMap.newKeySet();

  private final Path folder;
  private final FileChannel lock;
  private boolean damaged;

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

  /** Reads all that can be read. */
  public Saved load() throws IOException {
    StateFile.Loaded loaded = StateFile.load(file(), new SecureRandom().nextLong());
    if (loaded.damage() != null) {
      Path aside = folder.resolve("state.mv.damaged");
      for (int n = 2; Files.exists(aside); n++) {
        aside = folder.resolve("state.mv.damaged-" + n);
      }
      Files.move(file(), aside);
      damaged = true;
      LOG.error(
          "the store is damaged: {}. It is kept as {}; going on with the {} values that could be"
              + " read",
          loaded.damage(),
          aside,
          loaded.saved().values().size());
    }
    return loaded.saved();
  }

  /** Whether {@link #load} had to set the store aside. */
  public boolean wasDamaged() {
    return damaged;
  }

  Path file() {
    return folder.resolve("state.mv");
  }

  @Override
  public void close() throws IOException {
    lock.close();
    HELD.remove(folder);
  }
}
