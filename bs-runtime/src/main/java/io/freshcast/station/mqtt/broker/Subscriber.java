package io.freshcast.station.mqtt.broker;

import static java.util.Objects.requireNonNullElse;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.freshcast.input.Failures;
import io.freshcast.input.Printable;
import io.freshcast.station.config.MqttConfig;
import io.freshcast.station.core.observe.Counters;
import io.freshcast.station.intake.Intake;
import io.freshcast.station.store.Store;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.io.IOException;
import java.util.HexFormat;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Executors;
import java.util.concurrent.Semaphore;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Stays subscribed to an external broker, on its own thread. Paho's own reconnection never retries
 * a first connection and does not subscribe again, so the loop is here.
 */
public final class Subscriber implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Subscriber.class);
  private static final long FIRST_PAUSE_MS = 100;
  private static final long LONGEST_PAUSE_MS = 5_000;

  /** After so many unanswered attempts in MQTT 5, one is made in 3.1.1. */
  private static final int HANG_UPS_BEFORE_FALLBACK = 3;

  private final BrokerConnection.Shared shared;
  private final Counters counters;
  private final Thread thread = new Thread(this::run, "freshcast-broker");
  private final Semaphore news = new Semaphore(0);
  private volatile Set<String> wanted;
  private volatile @Nullable String problem = "not connected yet";
  private volatile boolean closing;
  private boolean version5 = true;
  private boolean speaksVersion5;
  private int hangUps;

  public Subscriber(
      MqttConfig.Broker settings,
      long storeId,
      Set<String> filters,
      Intake intake,
      Store store,
      Counters counters) {
    this.counters = counters;
    wanted = filters;
    // 23 letters and digits are all that every broker must accept.
    String clientId =
        requireNonNullElse(
            settings.clientId(), "freshcast" + HexFormat.of().toHexDigits(storeId, 14));
    shared =
        new BrokerConnection.Shared(
            settings,
            clientId,
            intake,
            store,
            Executors.newSingleThreadScheduledExecutor(
                new DefaultThreadFactory("freshcast-repeats", true)));
    thread.setDaemon(true);
    thread.start();
  }

  public void setFilters(Set<String> filters) {
    wanted = filters;
    news.release();
  }

  /** Why updates are not coming in, or null if they are. */
  public @Nullable String problem() {
    return problem;
  }

  @Override
  public void close() {
    closing = true;
    news.release();
    try {
      thread.join(1_000);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
    shared.timers().shutdownNow();
  }

  private void run() {
    for (long pauseMs = FIRST_PAUSE_MS;
        !closing;
        pauseMs = Math.min(2 * pauseMs, LONGEST_PAUSE_MS)) {
      long startNs = System.nanoTime();
      try (BrokerConnection connection = new BrokerConnection(shared, version5, news::release)) {
        serve(connection);
      } catch (Exception e) {
        report(e);
      }
      if (NANOSECONDS.toMillis(System.nanoTime() - startNs) > LONGEST_PAUSE_MS) {
        pauseMs = FIRST_PAUSE_MS;
      }
      long endNs =
          System.nanoTime()
              + MILLISECONDS.toNanos(ThreadLocalRandom.current().nextLong(pauseMs / 2, pauseMs));
      try {
        while (!closing && news.tryAcquire(endNs - System.nanoTime(), NANOSECONDS)) {}
      } catch (InterruptedException e) {
        return;
      }
    }
  }

  private void serve(BrokerConnection connection) throws Exception {
    boolean asVersion5 = version5;
    boolean resumed;
    try {
      resumed = connection.connect(shared.settings());
    } catch (Exception e) {
      boolean mayBeOld =
          !speaksVersion5
              && connection.stream.hungUpUnanswered()
              && ++hangUps % HANG_UPS_BEFORE_FALLBACK == 0;
      version5 = !asVersion5 || !(connection.stream.refusedVersion() || mayBeOld);
      if (!connection.stream.refusedVersion()) {
        throw e;
      }
      return;
    }
    speaksVersion5 = asVersion5;
    counters.add(Counters.Count.BROKER_CONNECTS);
    Set<String> subscribed = null;
    while (!closing) {
      Throwable loss = connection.loss();
      if (loss != null) {
        throw new IOException(loss);
      } else if (!wanted.equals(subscribed)) {
        Set<String> held = subscribed != null || resumed ? shared.store().filters() : Set.of();
        boolean first = subscribed == null;
        subscribed = wanted;
        subscribe(connection, held, Subscriptions.sendable(subscribed, asVersion5), first);
      }
      news.acquire();
    }
  }

  private void subscribe(
      BrokerConnection connection, Set<String> held, Set<String> filters, boolean first)
      throws Exception {
    connection.replays.subscribing(filters);
    List<String> refused = Subscriptions.update(connection.client, held, filters, first);
    refused.forEach(filters::remove);
    shared.store().saveFilters(filters);
    if (first) {
      LOG.info(
          "connected to {} with MQTT {}, and subscribed to {} filters",
          shared.settings().url(),
          version5 ? "5" : "3.1.1",
          filters.size());
    }
    if (refused.isEmpty()) {
      problem = null;
    } else {
      report(
          new IOException(
              "it refused "
                  + refused.size()
                  + " subscriptions, such as "
                  + Printable.quoted(refused.get(0))));
    }
  }

  private void report(Exception failure) {
    String cause =
        Printable.of(Failures.cause(failure)).replace("EOFException", "it closed the connection");
    if (!cause.equals(problem) && !closing) {
      LOG.warn(
          "the broker {}: {}. The values held are still served", shared.settings().url(), cause);
    }
    problem = cause;
  }
}
