package io.freshcast.agent.sink;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.freshcast.agent.core.Delivery;
import io.freshcast.input.Failures;
import io.freshcast.input.Printable;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Holds the latest value of each topic that a sink has yet to take, and feeds it on threads of its
 * own. No two of them have the same topic at once.
 */
public final class Mailbox implements AutoCloseable {
  private static final long FIRST_RETRY_NS = 250_000_000;
  private static final long LONGEST_RETRY_NS = 8_000_000_000L;
  private static final long UPKEEP_NS = 3_000_000_000L;
  private static final long COMPLAINT_GAP_NS = 60_000_000_000L;

  /** How a piece of work other than a value stands. */
  private enum Chore {
    DONE,
    DUE,
    FAILED
  }

  /** The work of an upkeep that {@link #finish} waits for. */
  private static final Object LAST_UPKEEP = new Object();

  private final Map<String, Delivery> fresh = new LinkedHashMap<>();
  private final Map<String, Delivery> failed = new LinkedHashMap<>();
  private final String name;
  private final Sink sink;
  private final Consumer<String> warnings;
  private final List<Thread> threads = new ArrayList<>();

  /** The topics that the sink is taking now. */
  private final Set<String> running = new HashSet<>();

  /** The latest status, and the last that the sink was given. */
  private LinkStatus status = LinkStatus.NEW;

  private LinkStatus told = LinkStatus.NEW;
  private Chore telling = Chore.DONE;
  private Chore lastUpkeep = Chore.DONE;
  private int busy;
  private boolean closed;
  private long retryGapNs = FIRST_RETRY_NS;
  private long retryNs;
  private long complainedNs = System.nanoTime() - COMPLAINT_GAP_NS;

  public Mailbox(String name, Sink sink, Consumer<String> warnings) {
    this(name, sink, 1, warnings);
  }

  /** With more than one job, the sink must be safe for as many threads. */
  public Mailbox(String name, Sink sink, int jobs, Consumer<String> warnings) {
    this.name = name;
    this.sink = sink;
    this.warnings = warning -> warnings.accept(name + ": " + warning);
    for (int job = 0; job < jobs; job++) {
      Thread thread = new Thread(this::run, "freshcast-" + name);
      thread.setDaemon(true);
      threads.add(thread);
    }
    threads.forEach(Thread::start);
  }

  public String name() {
    return name;
  }

  public synchronized void offer(Delivery delivery) {
    failed.remove(delivery.topic());
    fresh.put(delivery.topic(), delivery);
    notifyAll();
  }

  public synchronized void offer(LinkStatus latest) {
    status = latest;
    notifyAll();
  }

  /** Waits until everything offered has been tried, and returns whether all of it was taken. */
  public synchronized boolean drain(Duration limit) throws InterruptedException {
    long endNs = System.nanoTime() + limit.toNanos();
    while (isWorking() && endNs - System.nanoTime() > 0) {
      NANOSECONDS.timedWait(this, endNs - System.nanoTime());
    }
    return !isWorking() && !hasFailures();
  }

  /** As {@link #drain}, and then the sink also does the work that it had left for its upkeep. */
  public synchronized boolean finish(Duration limit) throws InterruptedException {
    lastUpkeep = Chore.DUE;
    notifyAll();
    return drain(limit) && lastUpkeep == Chore.DONE;
  }

  /** Interrupts the sink, and waits a moment for it to let go. */
  @Override
  public void close() {
    synchronized (this) {
      closed = true;
      notifyAll();
    }
    List<Thread> others =
        threads.stream().filter(thread -> !thread.equals(Thread.currentThread())).toList();
    others.forEach(Thread::interrupt);
    long endNs = System.nanoTime() + 1_000_000_000;
    try {
      for (Thread thread : others) {
        NANOSECONDS.timedJoin(thread, endNs - System.nanoTime());
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  private void run() {
    try {
      while (!isClosed()) {
        Object work = take();
        Delivery next = work instanceof Delivery delivery ? delivery : null;
        try {
          if (work instanceof LinkStatus news) {
            sink.onStatus(news);
          } else if (next != null) {
            sink.accept(next);
          } else if (!isClosed()) {
            sink.upkeep();
          }
        } catch (IOException | RuntimeException e) {
          if (putBack(work)) {
            warnings.accept(
                Printable.of((next == null ? "" : next.topic() + ": ") + Failures.cause(e))
                    + "; will try again");
          }
        } finally {
          onTaken(work);
        }
      }
    } catch (InterruptedException closing) {
      // Only close interrupts this thread.
    } finally {
      sink.close();
    }
  }

  private synchronized boolean isClosed() {
    return closed;
  }

  private boolean isWorking() {
    return busy > 0 || !fresh.isEmpty() || isStatusDue() || lastUpkeep == Chore.DUE;
  }

  private boolean isStatusDue() {
    return telling == Chore.DUE || !vouched().equals(told);
  }

  /** Whether something waits to be tried again. */
  private boolean hasFailures() {
    return !failed.isEmpty() || telling == Chore.FAILED;
  }

  /** While values wait, the sink is no more current than it was. */
  private LinkStatus vouched() {
    return fresh.isEmpty() && failed.isEmpty()
        ? status
        : new LinkStatus(status.connected(), told.currentNanoTime());
  }

  /** Returns the next value, a status, {@link #LAST_UPKEEP}, or null for a routine upkeep. */
  private synchronized @Nullable Object take() throws InterruptedException {
    long upkeepNs = System.nanoTime() + UPKEEP_NS;
    while (!closed && upkeepNs - System.nanoTime() > 0) {
      String topic =
          fresh.keySet().stream().filter(one -> !running.contains(one)).findFirst().orElse(null);
      if (isStatusDue()) {
        told = vouched();
        telling = Chore.DONE;
        busy++;
        return told;
      } else if (hasFailures() && System.nanoTime() - retryNs >= 0) {
        telling = telling == Chore.FAILED ? Chore.DUE : telling;
        fresh.putAll(failed);
        failed.clear();
        retryGapNs = Math.min(2 * retryGapNs, LONGEST_RETRY_NS);
      } else if (topic != null) {
        busy++;
        running.add(topic);
        return fresh.remove(topic);
      } else if (lastUpkeep == Chore.DUE) {
        lastUpkeep = Chore.DONE;
        busy++;
        return LAST_UPKEEP;
      } else if (!hasFailures()) {
        retryGapNs = busy == 0 ? FIRST_RETRY_NS : retryGapNs;
        NANOSECONDS.timedWait(this, upkeepNs - System.nanoTime());
      } else {
        NANOSECONDS.timedWait(this, retryNs - System.nanoTime());
      }
    }
    return null;
  }

  private synchronized void onTaken(@Nullable Object work) {
    busy -= work == null ? 0 : 1;
    if (work instanceof Delivery delivery) {
      running.remove(delivery.topic());
    }
    notifyAll();
  }

  /**
   * Keeps a value or a status for later unless a newer has come, and returns whether it is time to
   * complain.
   */
  private synchronized boolean putBack(@Nullable Object work) {
    long nowNs = System.nanoTime();
    retryNs = hasFailures() ? retryNs : nowNs + retryGapNs;
    if (work instanceof Delivery delivery && !fresh.containsKey(delivery.topic())) {
      failed.put(delivery.topic(), delivery);
    } else if (work instanceof LinkStatus) {
      telling = Chore.FAILED;
    } else if (LAST_UPKEEP.equals(work)) {
      lastUpkeep = Chore.FAILED;
    }
    boolean complain = !closed && nowNs - complainedNs >= COMPLAINT_GAP_NS;
    complainedNs = complain ? nowNs : complainedNs;
    return complain;
  }
}
