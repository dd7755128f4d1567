package io.freshcast.station.runtime;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.freshcast.station.core.CoreRunner;
import io.freshcast.station.core.StationCore;
import io.freshcast.station.core.liveness.Presence;
import io.freshcast.station.core.roster.Roster;
import io.freshcast.station.core.roster.StatusTopics;
import io.freshcast.station.core.roster.UserSettings;
import io.freshcast.station.core.session.UserSession;
import io.freshcast.station.core.state.User;
import io.freshcast.station.mqtt.StatusBoard;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import org.jspecify.annotations.Nullable;

/**
 * Keeps the station's status topics in step with its users. It looks at them a few times a second,
 * and so skips states that pass quickly. Their count of changes still shows that one has come.
 */
final class StatusPublisher implements AutoCloseable {
  private static final long LOOK_GAP_MS = 100;
  private static final long USER_GAP_NS = 1_000_000_000;

  /** At most 100 messages a second, beyond each user's first. */
  private static final int MESSAGES_A_LOOK = 10;

  /** A large cell is gone through in parts, so that a look stays short. */
  private static final int USERS_A_LOOK = 2000;

  private record State(boolean online, boolean asleep, boolean inSync, long changes) {
    static final State UNKNOWN = new State(false, false, false, 0);

    byte[] json() {
      return ("{\"online\":"
              + online
              + ",\"in_sync\":"
              + inSync
              + ",\"changes\":"
              + changes
              + (asleep ? ",\"asleep\":true}" : "}"))
          .getBytes(UTF_8);
    }
  }

  private record Told(State state, long atNs) {}

  private final ScheduledExecutorService timer =
      Executors.newSingleThreadScheduledExecutor(
          new DefaultThreadFactory("freshcast-status", true));
  private final Map<String, Told> told = new HashMap<>();
  private final StatusBoard board;
  private final CoreRunner slots;
  private @Nullable StatusTopics topics;
  private @Nullable Future<?> looking;
  private int next;

  StatusPublisher(StatusBoard board, CoreRunner slots, Roster roster) {
    this.board = board;
    this.slots = slots;
    setRoster(roster);
  }

  synchronized void setRoster(Roster roster) {
    StatusTopics now = roster.statusTopics();
    told.keySet().removeIf(name -> roster.named(name) == null || !Objects.equals(now, topics));
    topics = now;
    if (looking != null) {
      looking.cancel(false);
    }
    Set<String> all = new HashSet<>();
    if (now != null) {
      all.add(now.station());
      board.put(now.station(), StatusBoard.ONLINE.getBytes(UTF_8));
      for (UserSettings user : roster.users()) {
        all.add(now.user(user.name()));
        Told last =
            told.computeIfAbsent(user.name(), name -> new Told(State.UNKNOWN, -USER_GAP_NS));
        board.put(now.user(user.name()), last.state().json());
      }
      looking = timer.scheduleWithFixedDelay(this::look, 0, LOOK_GAP_MS, MILLISECONDS);
    }
    board.retain(all);
  }

  @Override
  public synchronized void close() {
    timer.shutdownNow();
    if (topics != null) {
      board.put(topics.station(), StatusBoard.OFFLINE.getBytes(UTF_8));
    }
    topics = null;
  }

  private synchronized void look() {
    StatusTopics names = topics;
    List<UserSession> sessions = names == null ? List.of() : slots.ask(StationCore::sessions);
    next = next < sessions.size() ? next : 0;
    List<UserSession> part = sessions.subList(next, Math.min(sessions.size(), next + USERS_A_LOOK));
    if (names == null || part.isEmpty()) {
      return;
    }
    List<State> states =
        slots.ask(core -> part.stream().map(session -> stateOf(session.user(), core)).toList());
    for (int i = 0, sent = 0; i < part.size() && sent < MESSAGES_A_LOOK; i++, next++) {
      String name = part.get(i).user().name();
      Told last = told.get(name);
      if (last != null
          && !last.state().equals(states.get(i))
          && slots.nowNs() - last.atNs() >= USER_GAP_NS) {
        told.put(name, new Told(states.get(i), slots.nowNs()));
        board.put(names.user(name), states.get(i).json());
        sent++;
      }
    }
  }

  private static State stateOf(User user, StationCore core) {
    boolean asleep = Presence.of(user).state() == Presence.State.ASLEEP;
    boolean online = user.isOnline() || asleep;
    return new State(
        online, asleep, online && user.aos().stale() == 0 && core.isCurrent(), user.changes());
  }
}
