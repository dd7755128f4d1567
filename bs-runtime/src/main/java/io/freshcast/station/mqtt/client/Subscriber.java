package io.freshcast.station.mqtt.client;

import static java.util.Objects.requireNonNullElse;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.freshcast.input.Failures;
import io.freshcast.input.Printable;
import io.freshcast.input.Quantities;
import io.freshcast.station.config.MqttConfig;
import io.freshcast.station.core.observe.Counters;
import io.freshcast.station.core.roster.Roster;
import io.freshcast.station.core.roster.StatusTopics;
import io.freshcast.station.intake.Intake;
import io.freshcast.station.mqtt.StatusBoard;
import io.freshcast.station.mqtt.broker.BrokerSession;
import io.freshcast.station.mqtt.broker.BrokerState;
import io.freshcast.station.mqtt.broker.Connack;
import io.freshcast.station.store.Saved;
import io.freshcast.station.store.Store;
import java.io.IOException;
import java.util.HexFormat;
import java.util.List;
import java.util.Objects;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Executor;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Stream;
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
  private static final long PUBLISH_RETRY_NS = 5_000_000;

  /** After so many unanswered attempts in MQTT 5, one is made in 3.1.1. */
  private static final int HANG_UPS_BEFORE_FALLBACK = 3;

  private static final String CATCHING_UP = "it is still sending what the station missed";

  private final String clientId;
  private final BrokerState state;
  private final TakeoverWatch takeovers;
  private final SilenceWatch silence;
  private final Intake intake;
  private final Counters counters;
  private final Thread thread = new Thread(this::run, "freshcast-broker");
  private final CountDownLatch closing = new CountDownLatch(1);
  private final CompletableFuture<Boolean> caughtUp = new CompletableFuture<>();
  private final StatusBoard board;
  private final Queue<Roster> reloads = new ConcurrentLinkedQueue<>();
  private volatile MqttConfig.Broker settings;
  private final AtomicBoolean credentialsChanged = new AtomicBoolean();
  private Roster roster;
  private volatile boolean isCurrent;
  private volatile @Nullable String problem = "not connected yet";
  private volatile @Nullable Executor current;
  private boolean version5 = true;
  private boolean speaksVersion5;
  private int hangUps;

  public Subscriber(
      MqttConfig.Broker settings,
      Saved saved,
      StatusBoard board,
      Intake intake,
      Store store,
      Counters counters) {
    this.intake = intake;
    this.counters = counters;
    this.board = board;
    roster = intake.inbox().roster();
    // 23 letters and digits are all that every broker must accept.
    clientId =
        requireNonNullElse(
            settings.clientId(), "freshcast" + HexFormat.of().toHexDigits(saved.id(), 14));
    this.settings = settings;
    long startNs = System.nanoTime();
    state = new BrokerState(intake, store, saved, counters, () -> System.nanoTime() - startNs);
    takeovers = new TakeoverWatch(clientId, state.mistakes(), state::nowNs);
    silence =
        new SilenceWatch(settings.keepAlive(), intake.inbox(), state.mistakes(), state::nowNs);
    thread.setDaemon(true);
    thread.start();
  }

  public void setRoster(Roster next) {
    reloads.add(next);
    setCurrent(false);
    wake();
  }

  /**
   * Takes up a login and certificates, and connects again if the connection does not suit them. It
   * returns false, and changes nothing, if they are meant for another broker.
   */
  public boolean setCredentials(MqttConfig next) {
    MqttConfig.Broker before = settings;
    if (!(next instanceof MqttConfig.Broker broker) || !broker.url().equals(before.url())) {
      return false;
    }
    settings =
        new MqttConfig.Broker(
            before.url(), broker.login(), broker.tls(), before.clientId(), before.keepAlive());
    credentialsChanged.set(true);
    wake();
    return true;
  }

  /** Completes when the station first has all that the broker can give. */
  public CompletableFuture<Boolean> caughtUp() {
    return caughtUp;
  }

  /** Whether it is connected, and has caught up. */
  public boolean isCurrent() {
    return isCurrent;
  }

  /** What is wrong in the setup, and what the broker has lost of late, in words. */
  public List<String> notices() {
    return Stream.concat(state.mistakes().notices().stream(), state.losses().notices().stream())
        .toList();
  }

  /** Why updates are not coming in, or null if they are. */
  public @Nullable String problem() {
    return problem;
  }

  @Override
  public void close() {
    closing.countDown();
    wake();
    try {
      thread.join(1_000);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  private boolean isClosing() {
    return closing.getCount() == 0;
  }

  private void setCurrent(boolean now) {
    if (isCurrent != now) {
      isCurrent = now;
      intake.nudge();
    }
  }

  private void wake() {
    Executor connection = current;
    if (connection != null) {
      connection.execute(() -> {});
    }
  }

  private void run() {
    for (long pauseMs = FIRST_PAUSE_MS;
        !isClosing();
        pauseMs = Math.min(2 * pauseMs, LONGEST_PAUSE_MS)) {
      long startNs = System.nanoTime();
      while (takeovers.onEnded(attempt()) && !isClosing()) {
        // Only a broker that never went away can accept the station at once.
      }
      if (NANOSECONDS.toMillis(System.nanoTime() - startNs) > LONGEST_PAUSE_MS) {
        pauseMs = FIRST_PAUSE_MS;
      }
      try {
        if (closing.await(
            ThreadLocalRandom.current().nextLong(pauseMs / 2, pauseMs), MILLISECONDS)) {
          return;
        }
      } catch (InterruptedException e) {
        return;
      }
    }
  }

  /** Makes a connection, and serves it for as long as it lasts. */
  private TakeoverWatch.Ending attempt() {
    while (!reloads.isEmpty()) {
      roster = reloads.remove();
    }
    try (BrokerConnection connection =
        new BrokerConnection(settings, clientId, intake.maxPayloadBytes(), version5)) {
      current = connection;
      try {
        serve(connection);
      } catch (Exception e) {
        report(e);
      }
      return connection.ending();
    } catch (Exception e) {
      report(e);
      return TakeoverWatch.Ending.OTHER;
    } finally {
      current = null;
      setCurrent(false);
    }
  }

  private void serve(BrokerConnection connection) throws Exception {
    boolean asVersion5 = version5;
    Connack connack;
    try {
      connack = connection.connect(willTopic(roster));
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
    problem = CATCHING_UP;
    takeovers.onAccepted();
    silence.onConnected(connack.resumed());

    try (BrokerSession session =
            new BrokerSession(state, connection.client, connection, connack, roster.filters());
        StatusBoard.Reader status = board.mirror(this::wake)) {
      List<String> refused = null;
      while (!isClosing() && reload(session, connection)) {
        long nextNs = Math.min(session.poll(), publish(status, connection.client));
        setCurrent(session.isCurrent() && session.refusedFilters().isEmpty() && reloads.isEmpty());
        if (session.hasCaughtUp()) {
          caughtUp.complete(true);
        }
        if (session.hasSubscribed() && !session.refusedFilters().equals(refused)) {
          if (refused == null) {
            LOG.info(
                "connected to {} with MQTT {}, and subscribed to {}",
                settings.url(),
                asVersion5 ? "5" : "3.1.1",
                Quantities.count(
                    roster.filters().size() - session.refusedFilters().size(), "filter"));
          }
          refused = session.refusedFilters();
          onSubscribed(refused);
        }
        if (isCurrent) {
          nextNs = Math.min(nextNs, silence.poll(connection.client, session::replay));
        }
        connection.deliver(session, silence, nextNs - state.nowNs());
      }
    } finally {
      silence.onDisconnected();
    }
  }

  /** Returns false if the credentials or the will have changed so as to take a new connection. */
  private boolean reload(BrokerSession session, BrokerConnection connection) {
    String conflict =
        credentialsChanged.getAndSet(false) ? connection.conflictWith(settings) : null;
    if (conflict != null) {
      // The will stays, since the next connection may be refused.
      LOG.info("connecting to {} again, as {}", settings.url(), conflict);
      return false;
    }
    for (Roster next = reloads.poll(); next != null; next = reloads.poll()) {
      Roster before = roster;
      roster = next;
      if (!Objects.equals(willTopic(before), willTopic(next))) {
        connection.withdrawWill();
        return false;
      }
      session.setFilters(next.filters());
      if (next.lifts(before)) {
        session.replay();
      }
    }
    return true;
  }

  /** Sends the station's own status, and returns when to try again with what is left. */
  private long publish(StatusBoard.Reader status, PahoClient client) {
    for (StatusBoard.Message next = status.peek(); next != null; next = status.peek()) {
      if (!client.retain(next.topic(), next.payload())) {
        return state.nowNs() + PUBLISH_RETRY_NS;
      }
      status.onSent(next);
    }
    return Long.MAX_VALUE;
  }

  private static @Nullable String willTopic(Roster of) {
    StatusTopics topics = of.statusTopics();
    return topics == null ? null : topics.station();
  }

  private void onSubscribed(List<String> refused) {
    if (refused.isEmpty()) {
      problem = null;
    } else {
      report(
          new IOException(
              "it refused "
                  + Quantities.count(refused.size(), "subscription")
                  + (refused.size() == 1 ? ", " : ", such as ")
                  + Printable.quoted(refused.get(0))));
    }
  }

  private void report(Exception failure) {
    String cause =
        Printable.of(Failures.cause(failure))
            .replace("EOFException", "it closed the connection")
            .replaceFirst("\\.$", "");
    if (!cause.equals(problem) && !isClosing()) {
      LOG.warn("the broker {}: {}. The values held are still served", settings.url(), cause);
    }
    problem = cause;
  }
}
