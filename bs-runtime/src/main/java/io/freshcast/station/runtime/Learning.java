package io.freshcast.station.runtime;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.freshcast.station.status.Surveyor;
import io.freshcast.station.store.Learnt;
import io.freshcast.station.store.Store;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;

/**
 * Surveys the station now and then, and stores the rates and the time of day that it has learnt.
 */
final class Learning implements AutoCloseable {
  /** What is learnt is stored at every so many surveys, to spare the disk. */
  private static final int SURVEYS_PER_SAVE = 3;

  private final ScheduledExecutorService timer =
      Executors.newSingleThreadScheduledExecutor(
          new DefaultThreadFactory("freshcast-survey", true));
  private final Surveyor surveyor;
  private final Store store;
  private final Runnable followTheClock;
  private final Map<String, Double> p;
  private long surveys;

  /** A user who has not been served in this run keeps its {@code earlierP}. */
  Learning(Surveyor surveyor, Store store, Map<String, Double> earlierP, Runnable followTheClock) {
    this.followTheClock = followTheClock;
    this.surveyor = surveyor;
    this.store = store;
    p = new HashMap<>(earlierP);
    long intervalMs = Surveyor.BASELINE_INTERVAL.toMillis();
    timer.scheduleWithFixedDelay(
        () -> survey(/* last= */ false), intervalMs, intervalMs, MILLISECONDS);
  }

  @Override
  public void close() {
    timer.shutdown();
    survey(/* last= */ true);
  }

  private synchronized void survey(boolean last) {
    followTheClock.run();
    Surveyor.Findings found = surveyor.advanceBaseline();
    if (last || surveys++ % SURVEYS_PER_SAVE == 0) {
      p.keySet().retainAll(found.users().keySet());
      found.users().values().stream()
          .filter(user -> user.packets() > 0)
          .forEach(user -> p.put(user.name(), user.successProbability()));
      store.save(new Learnt(new HashMap<>(p), found.lambdas()));
    }
  }
}
