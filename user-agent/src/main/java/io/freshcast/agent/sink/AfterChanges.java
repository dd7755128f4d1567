package io.freshcast.agent.sink;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.freshcast.agent.core.Delivery;
import io.freshcast.platform.DurableFile;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import java.util.function.Consumer;

/**
 * Runs a program when a burst of changes has been written to a folder. Its mailbox keeps it from
 * overlapping itself, and tries it again if it fails. A file in the folder says that a run is owed,
 * so that one which the agent did not live to finish is made at its next start.
 */
public final class AfterChanges implements Folder.Listener, AutoCloseable {
  private final Burst burst = new Burst();
  private final long startNs = System.nanoTime();
  private final Path folder;
  private final Path owedFile;
  private final Program program;
  private final Mailbox mailbox;
  private final Delivery reminder;
  private final boolean once;
  private boolean owed;
  private boolean writing;
  private boolean finishing;

  /** With {@code once}, the program waits for {@link #finish}. */
  public AfterChanges(
      Path folder, String user, Program program, boolean once, Consumer<String> warnings) {
    this.folder = folder;
    this.program = program;
    this.once = once;
    owedFile = Folder.ownFile(folder, user, "changed");
    owed = Files.exists(owedFile);
    reminder = new Delivery(folder.toString(), 1, null, 0);
    if (owed) {
      burst.onChange(nowNs());
    }
    mailbox = new Mailbox("after-changes", unused -> run(), warnings);
    mailbox.offer(reminder);
  }

  @Override
  public synchronized void onHidden(String topic) {
    burst.onHidden(topic, nowNs());
    try {
      owe();
    } catch (IOException e) {
      // The run is still made, unless the agent ends first. The next change reports the failure.
    }
    mailbox.offer(reminder);
  }

  @Override
  public synchronized void beforeChange(String topic, boolean restores) throws IOException {
    writing = true;
    if (burst.onWritten(topic, restores, nowNs())) {
      owe();
    }
  }

  @Override
  public synchronized void afterChange() {
    writing = false;
    notifyAll();
    mailbox.offer(reminder);
  }

  /** Runs the program now if that is owed, and returns whether nothing is owed any more. */
  public boolean finish(Duration limit) throws InterruptedException {
    synchronized (this) {
      finishing = true;
      notifyAll();
    }
    return mailbox.drain(limit);
  }

  @Override
  public void close() {
    mailbox.close();
  }

  private void run() throws IOException, InterruptedException {
    if (awaitEndOfBurst()) {
      try {
        program.run(Map.of("FRESHCAST_DIR", folder.toAbsolutePath().toString()), new byte[0]);
      } catch (IOException e) {
        synchronized (this) {
          burst.onChange(nowNs());
        }
        throw e;
      }
    }
    settle();
  }

  private void owe() throws IOException {
    if (!owed) {
      Files.createDirectories(folder);
      DurableFile.replace(owedFile, new byte[0]);
      owed = true;
    }
  }

  /** Returns whether there was a burst. */
  private synchronized boolean awaitEndOfBurst() throws InterruptedException {
    while (burst.endNs() != Burst.NEVER) {
      long waitNs = finishing ? 0 : once ? Long.MAX_VALUE : burst.endNs() - nowNs();
      if (waitNs <= 0 && !writing) {
        burst.end();
        return true;
      }
      NANOSECONDS.timedWait(this, writing ? Long.MAX_VALUE : waitNs);
    }
    return false;
  }

  /** Nothing is owed once the program has run, or the hidden files are back as they were. */
  private synchronized void settle() throws IOException {
    if (owed && !writing && burst.endNs() == Burst.NEVER) {
      Files.deleteIfExists(owedFile);
      owed = false;
    }
  }

  private long nowNs() {
    return System.nanoTime() - startNs;
  }
}
