package io.freshcast.station.core;

import io.freshcast.station.core.liveness.Presence;
import io.freshcast.station.core.observe.Events;
import io.freshcast.station.core.schedule.Registry;
import io.freshcast.station.core.session.UserSession;
import io.freshcast.station.core.state.User;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.LongSupplier;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Keeps the number of pairs within its limit, since many users with many topics would fill any
 * heap. A user's connection takes memory too, so it counts as a fixed number of pairs.
 *
 * <p>A user that is away keeps its pairs only while the station has few. Otherwise it is
 * <i>summarised</i>, which takes no room for each topic. One that left without a goodbye keeps its
 * connection until the room is needed. A connected user needs both. If they do not fit, it is
 * turned away until they do.
 */
final class PairLimit {
  /** With up to so many pairs in all, users that are away keep theirs. It is about 10 MB. */
  private static final long PLENTY_OF_ROOM = 40_000;

  /** A user with no more topics than this has little to give up. */
  private static final int FEW_TOPICS = 2;

  /** A sleeper that was told to leave may have missed that, and ask again. */
  private static final long GRACE_NS = 30_000_000_000L;

  /** A search through all users is made no more often than this. */
  private static final long SWEEP_GAP_NS = 1_000_000_000;

  /** A search for room frees this share of the limit besides, so that the next joins need none. */
  private static final double SPARE_SHARE = 0.01;

  /** Closes a user's live connection. */
  interface Disconnect {
    void run(UserSession session, long nowNs);
  }

  private final long most;
  private final int perConnection;
  private final Registry registry;
  private final Disconnect disconnect;
  private final LongSupplier keepAliveNs;
  private final Events events;

  /** The users that have a connection, whether or not they still answer. The oldest is first. */
  private final Set<UserSession> joined = new LinkedHashSet<>();

  private long sweepNs;

  /** A search for room has failed, and is not made again before this. */
  private long fullUntilNs;

  /** What connected users take of the limit, and until when that count is used. */
  private long takenByConnected;

  private long recountNs;

  PairLimit(
      long most,
      int perConnection,
      Registry registry,
      Disconnect disconnect,
      LongSupplier keepAliveNs,
      Events events) {
    this.most = most;
    this.perConnection = perConnection;
    this.registry = registry;
    this.disconnect = disconnect;
    this.keepAliveNs = keepAliveNs;
    this.events = events;
  }

  /** Some users have just been given a pair each. Those who do not fit lose all of theirs. */
  void onGrowth(List<UserSession> grown, List<UserSession> all, long nowNs) {
    if (registry.pairs() > Math.min(most, PLENTY_OF_ROOM)) {
      summariseThoseAway(grown, nowNs);
    }
    if (taken() > most) {
      makeRoom(0, null, all, nowNs);
    }
    for (int i = grown.size() - 1; i >= 0 && taken() > most; i--) {
      if (!grown.get(i).user().isSummarised()) {
        turnAway(grown.get(i), nowNs);
        summarise(grown.get(i), nowNs);
      }
    }
  }

  /** Whether nine tenths of the room are taken, or a user has just been turned away. */
  boolean isShort(long nowNs) {
    return taken() > most - most / 10 || nowNs < fullUntilNs;
  }

  /** Whether there is room for a user that asks to join. If not, it is turned away. */
  boolean admits(UserSession session, List<UserSession> all, long nowNs) {
    User user = session.user();
    long more =
        (user.isSummarised() ? user.topics() : 0L) + (joined.contains(session) ? 0 : perConnection);
    if (taken() + more <= most) {
      return true;
    } else if (nowNs >= fullUntilNs) {
      makeRoom(more, session, all, nowNs);
      if (taken() + more <= most) {
        return true;
      }
      fullUntilNs = nowNs + SWEEP_GAP_NS;
    }
    turnAway(session, nowNs);
    return false;
  }

  /** Gives a user that is joining its pairs, and returns whether there was room for them. */
  boolean onJoin(UserSession session, List<UserSession> all, long nowNs) {
    if (!admits(session, all, nowNs)) {
      return false;
    } else if (session.user().isSummarised()) {
      if (registry.pairs() > PLENTY_OF_ROOM && nowNs >= sweepNs) {
        sweepNs = nowNs + SWEEP_GAP_NS;
        summariseThoseAway(all, nowNs);
      }
      registry.expand(session.user(), nowNs);
    }
    joined.remove(session);
    joined.add(session);
    session.endRefusal();
    return true;
  }

  /** A user's connection has been closed. */
  void onClosed(UserSession session) {
    joined.remove(session);
  }

  /** Whether a user has been turned away, is still trying to join, and still would not fit. */
  boolean isTurnedAway(UserSession session, long nowNs) {
    if (!session.isRetrying(nowNs)) {
      return false;
    } else if (nowNs >= recountNs) {
      recountNs = nowNs + SWEEP_GAP_NS;
      takenByConnected =
          joined.stream().filter(PairLimit::isConnected).mapToLong(this::neededBy).sum();
    }
    return takenByConnected + neededBy(session) > most;
  }

  private long taken() {
    return registry.pairs() + (long) perConnection * joined.size();
  }

  private long neededBy(UserSession session) {
    return (long) perConnection + session.user().topics();
  }

  private void summariseThoseAway(List<UserSession> sessions, long nowNs) {
    for (UserSession session : sessions) {
      User user = session.user();
      if (user.isSummarised() || user.topics() <= FEW_TOPICS) {
        continue;
      }
      Presence presence = Presence.of(user);
      boolean mayComeBack =
          presence.state() == Presence.State.SILENT
              || (session.address() != null && nowNs - presence.heardNs() < GRACE_NS);
      if (!isConnected(session) && !mayComeBack) {
        summarise(session, nowNs);
      }
    }
  }

  /**
   * Tries to free so many more pairs. Users that are not connected lose first their connections and
   * then their pairs, all but the one for whom the room is made.
   */
  private void makeRoom(
      long more, @Nullable UserSession joiner, List<UserSession> all, long nowNs) {
    long goal = most - more - (long) (SPARE_SHARE * most);
    Predicate<UserSession> givesWay = session -> !isConnected(session) && !session.equals(joiner);
    List<UserSession> idle = joined.stream().filter(givesWay).toList();
    for (int i = 0; i < idle.size() && taken() > goal; i++) {
      disconnect.run(idle.get(i), nowNs);
    }
    for (int i = 0; i < all.size() && taken() > goal; i++) {
      if (!all.get(i).user().isSummarised() && givesWay.test(all.get(i))) {
        summarise(all.get(i), nowNs);
      }
    }
    recountNs = nowNs; // so that a refusal which follows is not judged by an older count
  }

  private void summarise(UserSession session, long nowNs) {
    if (session.address() != null) {
      disconnect.run(session, nowNs);
    }
    registry.summarise(session.user(), nowNs);
  }

  private void turnAway(UserSession session, long nowNs) {
    if (!session.isRetrying(nowNs)) {
      events.turnedAway(session.user(), most);
    }
    // An agent that loses its connection finds out only when it next speaks.
    long unawareNs = session.address() == null ? 0 : 2 * keepAliveNs.getAsLong();
    session.onRefused(unawareNs + Presence.of(session.user()).wakeEveryNs(), nowNs);
  }

  private static boolean isConnected(UserSession session) {
    Presence.State state = Presence.of(session.user()).state();
    return state == Presence.State.ONLINE || state == Presence.State.DEAF;
  }
}
