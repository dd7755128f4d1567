package io.freshcast.station.core;

import io.freshcast.station.core.liveness.Presence;
import io.freshcast.station.core.observe.Events;
import io.freshcast.station.core.schedule.Registry;
import io.freshcast.station.core.session.UserSession;
import io.freshcast.station.core.state.User;
import java.util.List;

/**
 * Keeps the number of pairs within its limit, since many users with many topics would fill any
 * heap.
 *
 * <p>A user that is away keeps its pairs only while the station has few. Otherwise it is
 * <i>summarised</i>, which takes no room for each topic. A connected user needs its pairs. If they
 * do not fit, it is turned away until they do.
 */
final class PairLimit {
  /** With up to so many pairs in all, users that are away keep theirs. It is about 10 MB. */
  private static final long PLENTY_OF_ROOM = 40_000;

  /** A user with no more topics than this has little to give up. */
  private static final int FEW_TOPICS = 2;

  /** A device that has been let go may still ask for that to be said again. */
  private static final long GRACE_NS = 30_000_000_000L;

  /** A search through all users is made no more often than this. */
  private static final long SWEEP_GAP_NS = 1_000_000_000;

  /** Ends a user's connections. */
  interface Disconnect {
    void run(UserSession session, long nowNs);
  }

  private final long most;
  private final Registry registry;
  private final Disconnect disconnect;
  private final Events events;
  private long sweepNs;

  /** A search for room has failed, and is not made again before this. */
  private long fullUntilNs;

  PairLimit(long most, Registry registry, Disconnect disconnect, Events events) {
    this.most = most;
    this.registry = registry;
    this.disconnect = disconnect;
    this.events = events;
  }

  /** Some users have just been given a pair each. Those who do not fit lose all of theirs. */
  void onGrowth(List<UserSession> grown, List<UserSession> all, long nowNs) {
    if (registry.pairs() > Math.min(most, PLENTY_OF_ROOM)) {
      summariseThoseAway(grown, nowNs);
    }
    if (!makeRoom(0, all, nowNs)) {
      for (int i = grown.size() - 1; i >= 0 && registry.pairs() > most; i--) {
        if (!grown.get(i).user().isSummarised()) {
          summarise(grown.get(i), nowNs);
          turnAway(grown.get(i));
        }
      }
    }
  }

  /** Whether nine tenths of the room are taken, or a user has just been turned away. */
  boolean isShort(long nowNs) {
    return registry.pairs() > most - most / 10 || nowNs < fullUntilNs;
  }

  /** Whether there is room for a user that asks to join. If not, it is turned away. */
  boolean admits(UserSession session, List<UserSession> all, long nowNs) {
    User user = session.user();
    if (!user.isSummarised() || registry.pairs() + user.topics() <= most) {
      return true;
    } else if (nowNs >= fullUntilNs) {
      if (makeRoom(user.topics(), all, nowNs)) {
        return true;
      }
      fullUntilNs = nowNs + SWEEP_GAP_NS;
    }
    turnAway(session);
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
    session.setTurnedAway(false);
    return true;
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

  /** Takes the pairs of users that are not connected, as far as that is needed for so many more. */
  private boolean makeRoom(int more, List<UserSession> all, long nowNs) {
    for (int i = 0; i < all.size() && registry.pairs() + more > most; i++) {
      UserSession session = all.get(i);
      if (!session.user().isSummarised() && !isConnected(session)) {
        summarise(session, nowNs);
      }
    }
    return registry.pairs() + more <= most;
  }

  private void summarise(UserSession session, long nowNs) {
    if (session.address() != null) {
      disconnect.run(session, nowNs);
    }
    registry.summarise(session.user(), nowNs);
  }

  private void turnAway(UserSession session) {
    if (!session.isTurnedAway()) {
      session.setTurnedAway(true);
      events.turnedAway(session.user(), most);
    }
  }

  private static boolean isConnected(UserSession session) {
    Presence.State state = Presence.of(session.user()).state();
    return state == Presence.State.ONLINE || state == Presence.State.DEAF;
  }
}
