package io.freshcast.agent.state;

import static java.util.concurrent.TimeUnit.SECONDS;

import io.freshcast.input.BadInput;
import io.freshcast.input.Failures;
import io.freshcast.platform.DurableFile;
import java.io.BufferedInputStream;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.function.Consumer;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * The folder of {@code --state-dir}. It writes what has changed once a second, on a thread of its
 * own. The disk may be that of {@code --dir} too, so it starts no write that would fill it.
 */
public final class StateFolder implements AutoCloseable {
  private static final long SPARE_BYTES = 64 << 10;

  /** Writes leave room for two values of the usual limit, or a 16th of a very small disk. */
  private static final long LEFT_FREE_BYTES = 128 << 10;

  /** A write that fails holds space while it runs, so the timer rests so many times as long. */
  private static final int REST_AFTER_FAILURE = 20;

  private final ScheduledExecutorService timer =
      Executors.newSingleThreadScheduledExecutor(
          work -> {
            Thread thread = new Thread(work, "freshcast-state");
            thread.setDaemon(true);
            return thread;
          });
  private final State state = new State();
  private final Path file;
  private final String user;
  private final Consumer<String> warnings;
  private final LongSupplier roomBytes;
  private final FileChannel lock;
  private long fileBytes;

  /** The file's end cannot be trusted, or it lacks changes, so nothing may be appended. */
  private boolean needsSnapshot = true;

  private @Nullable String problem;
  private long restsUntilNs = System.nanoTime();

  public StateFolder(Path folder, String user, Consumer<String> warnings) throws IOException {
    this(folder, user, warnings, () -> roomIn(folder.toFile()));
  }

  /** {@code roomBytes} tells how much a write may take. */
  StateFolder(Path folder, String user, Consumer<String> warnings, LongSupplier roomBytes)
      throws IOException {
    this.roomBytes = roomBytes;
    this.user = user;
    this.warnings = warnings;
    file = Files.createDirectories(folder).resolve("agent.log");
    lock =
        FileChannel.open(
            folder.resolve("agent.lock"), StandardOpenOption.CREATE, StandardOpenOption.WRITE);
    try {
      if (lock.tryLock() == null) {
        throw new IOException(folder + ": another agent is using this folder");
      }
      DurableFile.removeScratch(file);
      if (Files.exists(file)) {
        load();
      }
    } catch (IOException | RuntimeException e) {
      lock.close();
      throw e;
    }
    timer.scheduleWithFixedDelay(this::onTimer, 1, 1, SECONDS);
  }

  public State state() {
    return state;
  }

  /**
   * Writes what has changed, and returns whether that worked. A failure is logged, and made good by
   * the next commit.
   */
  public synchronized boolean commit() {
    try {
      if (lock.isOpen()) {
        write();
        problem = null;
      }
    } catch (IOException e) {
      String now =
          "cannot write "
              + file
              + ": "
              + Failures.cause(e)
              + "; sinks may run again at the next start";
      if (!now.equals(problem)) {
        warnings.accept(now);
      }
      problem = now;
    }
    return problem == null;
  }

  @Override
  public synchronized void close() throws IOException {
    timer.shutdown();
    commit();
    lock.close();
  }

  private synchronized void onTimer() {
    long startNs = System.nanoTime();
    if (startNs - restsUntilNs >= 0 && !commit()) {
      restsUntilNs = startNs + REST_AFTER_FAILURE * (System.nanoTime() - startNs);
    }
  }

  private void load() throws IOException {
    fileBytes = Files.size(file);
    StateFormat.Outcome outcome;
    try (InputStream in = new BufferedInputStream(Files.newInputStream(file))) {
      outcome = StateFormat.read(in, user, state);
    }
    switch (outcome) {
      case WHOLE -> needsSnapshot = false;
      case DAMAGED ->
          warnings.accept(file + " is damaged or cut short; what is missing will be fetched again");
      case OTHER_USER -> warnings.accept(file + " is another user's; starting afresh");
      case NEWER_FORMAT ->
          throw new BadInput(
              file + " is from a later release; upgrade the agent, or remove the file");
    }
    state.forgetChanges();
  }

  private void write() throws IOException {
    if (!needsSnapshot && !state.hasChanges()) {
      return;
    }
    long room = roomBytes.getAsLong();
    long snapshotBytes = state.bytes();
    long changedBytes = state.changedBytes();
    long outdatedBytes = fileBytes + changedBytes - snapshotBytes;
    boolean isBloated = fileBytes > 2 * snapshotBytes + SPARE_BYTES;
    // A snapshot is written beside the log, so it must be made while there is still room for it.
    boolean isLastChance = outdatedBytes > SPARE_BYTES && snapshotBytes + changedBytes > room;
    if ((needsSnapshot || isBloated || isLastChance) && snapshotBytes <= room) {
      needsSnapshot = true; // in case it fails
      DurableFile.replace(file, out -> state.writeSnapshot(user, out));
    } else if (!needsSnapshot && !isBloated && changedBytes <= room) {
      needsSnapshot = true; // in case it fails
      DurableFile.append(file, state::writeChanges);
    } else {
      throw new IOException("too little space is left on the disk");
    }
    fileBytes = Files.size(file);
    needsSnapshot = false;
  }

  /** Some file systems tell no sizes. There every write is tried. */
  private static long roomIn(File folder) {
    long total = folder.getTotalSpace();
    return total == 0
        ? Long.MAX_VALUE
        : folder.getUsableSpace() - Math.min(LEFT_FREE_BYTES, total / 16);
  }
}
