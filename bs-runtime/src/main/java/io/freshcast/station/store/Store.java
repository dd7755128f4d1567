package io.freshcast.station.store;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.freshcast.input.Failures;
import io.freshcast.protocol.Epoch;
import io.freshcast.station.config.Config;
import io.freshcast.station.core.inbox.Change;
import io.freshcast.station.core.inbox.Inbox;
import io.freshcast.station.core.observe.Counters;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Writes the inbox's changes to disk in groups, on its own thread: once in each flush interval, or
 * sooner if an acknowledgement is waiting. While writing fails it keeps what is unsaved, holds the
 * acknowledgements back, and tries again.
 */
public final class Store implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Store.class);
  private static final long RETRY_NS = 1_000_000_000;

  private final Path path;
  private final Config.Storage settings;
  private final Epoch epoch;
  private final Inbox inbox;
  private final Counters counters;
  private final Thread thread = new Thread(this::run, "freshcast-store");
  private final Map<String, Change> unsaved = new HashMap<>();

  /** Each is there once, however many messages it stands for. */
  private final Set<Runnable> waiting = new LinkedHashSet<>();

  private @Nullable StateFile file;
  private boolean isNew;
  private boolean closing;
  private @Nullable Learnt learnt;
  private Set<String> filters;
  private boolean filtersUnsaved = true;
  private volatile @Nullable String problem;

  /** Writes this run's floor before it returns, so that no later run can reuse its versions. */
  public Store(
      StateFolder folder,
      Saved saved,
      Epoch epoch,
      Config.Storage settings,
      Inbox inbox,
      Counters counters) {
    this.settings = settings;
    this.epoch = epoch;
    this.inbox = inbox;
    this.counters = counters;
    path = folder.file();
    isNew = saved.floor() < 0 || folder.wasDamaged();
    filters = saved.filters();
    if (folder.wasDamaged()) {
      counters.add(Counters.Count.STORE_ERRORS);
      saved.values().forEach(value -> unsaved.put(value.topic(), value));
    }
    flush();
    thread.start();
  }

  /** Runs {@code then} once all that the inbox has taken so far is safe. It must not block. */
  public void whenSafe(Runnable then) {
    if (!settings.durableAcks()) {
      then.run();
      return;
    }
    synchronized (this) {
      waiting.add(then);
      notifyAll();
    }
  }

  /** Withdraws a call to {@link #whenSafe}. */
  public synchronized void forget(Runnable then) {
    waiting.remove(then);
  }

  public synchronized void save(Learnt latest) {
    learnt = latest;
  }

  /** What the broker's session is subscribed to. */
  public synchronized Set<String> filters() {
    return filters;
  }

  public synchronized void saveFilters(Set<String> latest) {
    filters = latest;
    filtersUnsaved = true;
  }

  /** Why the last write failed, or null if it did not. */
  public @Nullable String problem() {
    return problem;
  }

  public long fileBytes() {
    return path.toFile().length();
  }

  /** Writes what is left. */
  @Override
  public void close() {
    synchronized (this) {
      closing = true;
      notifyAll();
    }
    try {
      thread.join();
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  private void run() {
    for (boolean last = false; !last; ) {
      last = awaitTurn();
      flush();
    }
    if (file != null) {
      file.close();
    }
  }

  /** Returns whether the store is closing. */
  private synchronized boolean awaitTurn() {
    long endNs =
        System.nanoTime() + (problem != null ? RETRY_NS : settings.flushInterval().toNanos());
    try {
      while (!closing && (problem != null || waiting.isEmpty()) && endNs - System.nanoTime() > 0) {
        NANOSECONDS.timedWait(this, endNs - System.nanoTime());
      }
    } catch (InterruptedException e) {
      return true;
    }
    return closing;
  }

  private void flush() {
    List<Runnable> served;
    synchronized (this) {
      served = List.copyOf(waiting);
      waiting.clear();
    }
    inbox.takeForStore().forEach(change -> unsaved.put(change.topic(), change));
    try {
      write();
    } catch (RuntimeException | IOException e) {
      failed(Failures.cause(e), served);
      return;
    }
    if (problem != null) {
      problem = null;
      LOG.info("the store is being written again");
    }
    served.forEach(Runnable::run);
  }

  private void write() throws IOException {
    if (file == null) {
      if (isNew) {
        Files.deleteIfExists(path); // at most the stump of a first write that failed
      }
      file = StateFile.forWriting(path);
      file.putMeta(epoch.store(), epoch.floor());
    }
    Learnt newRates;
    Set<String> newFilters;
    synchronized (this) {
      newRates = learnt;
      newFilters = filtersUnsaved ? filters : null;
      learnt = null;
      filtersUnsaved = false;
    }
    if (newRates != null) {
      file.putLearnt(newRates);
    }
    if (newFilters != null) {
      file.putFilters(newFilters);
    }
    file.putValues(unsaved.values());
    counters.add(Counters.Count.STORE_COMMITS, file.commit() ? 1 : 0);
    unsaved.clear();
    isNew = false;
  }

  private void failed(String cause, List<Runnable> unserved) {
    counters.add(Counters.Count.STORE_ERRORS);
    if (problem == null) {
      LOG.error(
          "cannot write {}: {}. Values are still served{}",
          path,
          cause,
          settings.durableAcks()
              ? ", but QoS 1 and 2 updates are not acknowledged until it works"
              : "");
    }
    problem = cause;
    if (file != null) {
      file.close();
      file = null;
    }
    synchronized (this) {
      waiting.addAll(unserved);
      filtersUnsaved = true;
    }
  }
}
