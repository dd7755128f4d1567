package io.freshcast.station.mqtt.listener;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.SECONDS;

import io.freshcast.station.intake.Intake;
import io.freshcast.station.store.Saved;
import io.freshcast.station.store.Store;
import io.netty.handler.codec.mqtt.MqttProperties;
import java.net.ProtocolException;
import java.util.BitSet;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import org.jspecify.annotations.Nullable;

/**
 * The publishers' sessions. One outlasts its connection for as long as the client asked, and is
 * stored, so that a client which resumes it sends what was in flight again. The listener's thread
 * owns it.
 */
final class SessionTable {
  /** Of more sessions without a connection, the oldest ends. */
  private static final int MAX_IDLE = 10_000;

  private static final String NOTE = "session ";

  /** Then come the client id, a NUL, which MQTT allows in neither, and the filter. */
  private static final String FILTER_NOTE = "filter ";

  /** As {@link #FILTER_NOTE}, for a subscription that has an identifier. */
  private static final String ID_NOTE = "subscription-id ";

  /** What is kept of one client id. */
  static final class Session {
    final String id;

    /** The QoS 2 messages that have been taken, and not yet released. */
    final BitSet unreleased = new BitSet(0);

    private final Map<String, Subscription> filters = new HashMap<>(0);
    private @Nullable Publisher connection;
    private long expirySeconds;
    private Connect.@Nullable Will will;
    private List<Future<?>> timers = List.of();

    private Session(String id) {
      this.id = id;
    }

    /** Its subscriptions, by their filters. */
    Map<String, Subscription> filters() {
      return Collections.unmodifiableMap(filters);
    }

    boolean isLasting() {
      return expirySeconds > 0;
    }
  }

  /** A session, and whether it was there before. */
  record Opened(Session session, boolean present) {}

  private final Map<String, Session> sessions = new HashMap<>();
  private final Set<Session> idle = new LinkedHashSet<>();
  private final Intake intake;
  private final Store store;
  private final ScheduledExecutorService thread;

  SessionTable(Intake intake, Store store, ScheduledExecutorService thread) {
    this.intake = intake;
    this.store = store;
    this.thread = thread;
  }

  /** Takes up the sessions of the last run. Their time starts again. */
  void restore(Saved saved) {
    saved
        .notes()
        .forEach(
            (key, expirySeconds) -> {
              if (key.startsWith(NOTE)) {
                Session session = new Session(key.substring(NOTE.length()));
                session.expirySeconds = expirySeconds;
                sessions.put(session.id, session);
                onClosed(session);
              }
            });
    saved
        .notes()
        .forEach(
            (key, keepsFlag) -> {
              int end = key.lastIndexOf('\0');
              Session session =
                  key.startsWith(FILTER_NOTE) && end > 0
                      ? sessions.get(key.substring(FILTER_NOTE.length(), end))
                      : null;
              if (session != null) {
                long id =
                    saved.notes().getOrDefault(ID_NOTE + key.substring(FILTER_NOTE.length()), 0L);
                session.filters.put(
                    key.substring(end + 1), new Subscription(keepsFlag != 0, (int) id));
              }
            });
  }

  /** A copy of the clients that are connected. */
  List<Publisher> connections() {
    return sessions.values().stream()
        .map(session -> session.connection)
        .filter(Objects::nonNull)
        .toList();
  }

  /** Adds a subscription, or with null removes it. */
  void setFilter(Session session, String filter, @Nullable Subscription next) {
    Subscription old =
        next == null ? session.filters.remove(filter) : session.filters.put(filter, next);
    String key = session.id + '\0' + filter;
    if (next == null && old != null) {
      store.note(FILTER_NOTE + key, null);
    } else if (next != null && session.isLasting()) {
      store.note(FILTER_NOTE + key, next.keepsFlag() ? 1L : 0L);
    }
    if (next != null && next.id() != 0 && session.isLasting()) {
      store.note(ID_NOTE + key, (long) next.id());
    } else if (old != null && old.id() != 0) {
      store.note(ID_NOTE + key, null);
    }
  }

  /** Gives a client its session, which it takes over from any earlier connection. */
  Opened open(String id, Connect connect, Publisher connection) {
    Session earlier = sessions.get(id);
    if (earlier != null && earlier.connection != null) {
      earlier.connection.onTakeover();
      onClosed(earlier); // now, so that a will cannot follow the new connection's first message
    }
    if (connect.cleanStart() && sessions.containsKey(id)) {
      end(requireNonNull(earlier));
    }
    boolean present = sessions.containsKey(id);
    Session session = sessions.computeIfAbsent(id, Session::new);
    wake(session);
    session.connection = connection;
    session.will = connect.will();
    setExpiry(session, connect.expirySeconds());
    return new Opened(session, present);
  }

  /** Takes a DISCONNECT. It may shorten or lengthen a session, but not give one. */
  void onGoodbye(Session session, MqttProperties properties, boolean keepsWill)
      throws ProtocolException {
    long seconds =
        Connect.number(properties, MqttProperties.SESSION_EXPIRY_INTERVAL, session.expirySeconds);
    if (seconds > 0 && !session.isLasting()) {
      throw new ProtocolException("its DISCONNECT asks for a session that its CONNECT did not");
    }
    session.will = keepsWill ? session.will : null;
    setExpiry(session, seconds);
  }

  void dropWill(Session session) {
    session.will = null;
  }

  /** The connection has ended. A will waits for its delay, or for the end of the session. */
  void onClosed(Session session) {
    session.connection = null;
    if (session.expirySeconds == 0) {
      end(session);
      return;
    }
    Future<?> expiry = thread.schedule(() -> end(session), session.expirySeconds, SECONDS);
    Connect.Will will = session.will;
    if (will != null && will.delaySeconds() > 0) {
      session.timers =
          List.of(
              expiry, thread.schedule(() -> publishWill(session), will.delaySeconds(), SECONDS));
    } else {
      session.timers = List.of(expiry);
      publishWill(session);
    }
    idle.add(session);
    if (idle.size() > MAX_IDLE) {
      end(idle.iterator().next());
    }
  }

  private void wake(Session session) {
    session.timers.forEach(timer -> timer.cancel(false));
    idle.remove(session);
  }

  private void end(Session session) {
    wake(session);
    publishWill(session);
    List.copyOf(session.filters.keySet()).forEach(filter -> setFilter(session, filter, null));
    setExpiry(session, 0);
    sessions.remove(session.id);
  }

  private void setExpiry(Session session, long seconds) {
    if (seconds != session.expirySeconds) {
      session.expirySeconds = seconds;
      store.note(NOTE + session.id, seconds == 0 ? null : seconds);
    }
  }

  private void publishWill(Session session) {
    if (session.will != null) {
      intake.offer(session.will.offer());
      session.will = null;
    }
  }
}
