package io.freshcast.station.store;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.freshcast.input.Failures;
import io.freshcast.protocol.Epoch;
import io.freshcast.station.config.Config;
import io.freshcast.station.core.inbox.Change;
import io.freshcast.station.core.inbox.Inbox;
import io.freshcast.station.core.observe.Counters;
import java.io.IOException;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Supplier;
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

  private final StateLog log;
  private final Config.Storage settings;

  private final Inbox inbox;
  private final Counters counters;
  private final Thread thread = new Thread(this::run, "freshcast-store");

  /** Held while an update and its notes are taken, so that one commit has both. */
  private final Object together = new Object();

  /** Each is there once, however many messages it stands for. */
  private final Set<Runnable> waiting = new LinkedHashSet<>();

  private Map<String, @Nullable Long> notes = new LinkedHashMap<>();
  private boolean closing;
  private @Nullable Learnt learnt;
  private Set<String> filters;
  private boolean filtersUnsaved;
  private volatile @Nullable String problem;
  private volatile long fileBytes;
  private final AtomicLong failures = new AtomicLong();

  /** Writes this run's floor before it returns, so that no later run can reuse its versions. */
  public Store(
      StateLog log,
      Saved saved,
      Epoch epoch,
      Config.Storage settings,
      Inbox inbox,
      Counters counters) {
    this.log = log;
    this.settings = settings;
    this.inbox = inbox;
    this.counters = counters;
    filters = saved.filters();
    counters.add(Counters.Count.STORE_ERRORS, log.damage() == null ? 0 : 1);
    log.contents.putIdentity(epoch.store(), epoch.floor());
    flush();
  }

  /** Starts the thread. Without it, nothing is written but by {@link #flush}. */
  public Store start() {
    thread.start();
    return this;
  }

  /** Runs work that offers an update and makes notes of it. A commit has all of that, or none. */
  public <T extends @Nullable Object> T atomically(Supplier<T> work) {
    synchronized (together) {
      return work.get();
    }
  }

  /** Keeps a number under a key for the next run, or with null removes it. */
  public synchronized void note(String key, @Nullable Long note) {
    notes.put(key, note);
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

  /** Whether anyone waits for the next flush. */
  public synchronized boolean isAwaited() {
    return !waiting.isEmpty();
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

  /**
   * Notes that the broker has lost the session, and waits until that is on the disk. A later run
   * that did not know would take the retained messages that went with it for deletions.
   */
  public void forgetSession() {
    saveFilters(Set.of());
    try {
      log.lostSession.create();
    } catch (IOException e) {
      counters.add(Counters.Count.STORE_ERRORS);
      LOG.warn("cannot note that the broker has lost the session: {}", Failures.cause(e));
    }
  }

  /** Why the last write failed, or null if it did not. */
  public @Nullable String problem() {
    return problem;
  }

  /** How many commits have failed in this run. */
  public long failures() {
    return failures.get();
  }

  public long fileBytes() {
    return fileBytes;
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
    try {
      log.close();
    } catch (IOException e) {
      LOG.warn("cannot close the store: {}", Failures.cause(e));
    }
  }

  /** Returns whether the store is closing. */
  private synchronized boolean awaitTurn() {
    long endNs =
        System.nanoTime() + (problem != null ? RETRY_NS : settings.flushInterval().toNanos());
    try {
      while (!closing && (problem != null || !isAwaited()) && endNs - System.nanoTime() > 0) {
        NANOSECONDS.timedWait(this, endNs - System.nanoTime());
      }
    } catch (InterruptedException e) {
      return true;
    }
    return closing;
  }

  /** Writes all that has changed, and tells those who wait. One thread at a time may call it. */
  public void flush() {
    List<Runnable> served;
    synchronized (this) {
      served = List.copyOf(waiting);
      waiting.clear();
    }
    long sessionLosses = log.lostSession.losses();
    gather();
    try {
      counters.add(Counters.Count.STORE_COMMITS, log.commit() ? 1 : 0);

    } catch (RuntimeException | IOException e) {
      failed(Failures.cause(e), served);
      return;
    }
    if (problem != null) {
      problem = null;
      LOG.info("the store is being written again");
    }
    fileBytes = log.length();
    served.forEach(Runnable::run);
    try {
      log.compactIfDue();
      log.lostSession.onCommitted(sessionLosses);
    } catch (IOException e) {
      counters.add(Counters.Count.STORE_ERRORS);
      LOG.warn("cannot tidy the store, so it may go on growing: {}", Failures.cause(e));
    }
  }

  /** Values go first. If a large commit is split, no note is stored before its value. */
  private void gather() {
    Collection<Change> values;
    Map<String, @Nullable Long> newNotes;
    Learnt newRates;
    Set<String> newFilters;
    synchronized (together) {
      synchronized (this) {
        newNotes = notes;
        newRates = learnt;
        newFilters = filtersUnsaved ? filters : null;
        notes = new LinkedHashMap<>();
        learnt = null;
        filtersUnsaved = false;
      }
      values = inbox.takeForStore();
    }
    values.forEach(log.contents::putValue);
    newNotes.forEach(log.contents::putNote);
    if (newRates != null) {
      log.contents.putLearnt(newRates);
    }
    if (newFilters != null) {
      log.contents.putFilters(newFilters);
    }
  }

  private void failed(String cause, List<Runnable> unserved) {
    counters.add(Counters.Count.STORE_ERRORS);
    if (problem == null) {
      LOG.error(
          "cannot write the store in {}: {}. Values are still served{}",
          settings.folder(),
          cause,
          settings.durableAcks()
              ? ", but QoS 1 and 2 updates are not acknowledged until it works"
              : "");
    }
    problem = cause;
    failures.incrementAndGet();

    synchronized (this) {
      waiting.addAll(unserved);
    }
  }
}
