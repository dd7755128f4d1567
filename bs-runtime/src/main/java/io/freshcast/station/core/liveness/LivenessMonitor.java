package io.freshcast.station.core.liveness;

import io.freshcast.station.core.observe.Events;
import io.freshcast.station.core.state.Ledger;
import io.freshcast.station.core.state.User;
import io.freshcast.station.core.state.Version;
import io.freshcast.station.core.timer.TimerHeap;
import java.util.ArrayDeque;

/** Decides who is online, and who is due a probe. It is the only way to change a presence. */
public final class LivenessMonitor {
  /** All probes of deaf users together take one part in so many of the airtime. */
  private static final int PROBE_SHARE = 25;

  /** Deaf users whose probe is due. Each is here once at most. */
  private final ArrayDeque<User> toProbe = new ArrayDeque<>();

  private final Ledger ledger;
  private final Events events;
  private final long slotNs;
  private final boolean servesAbsent;
  private long nextProbeNs;

  /** With {@code servesAbsent}, a user is served for as long as it has a connection. */
  public LivenessMonitor(Ledger ledger, Events events, long slotNs, boolean servesAbsent) {
    this.ledger = ledger;
    this.events = events;
    this.slotNs = slotNs;
    this.servesAbsent = servesAbsent;
  }

  /** Starts to watch a user whose link is thought to deliver a share {@code p}. */
  public void watch(User user, double p) {
    Presence.KEY.set(user, new Presence(p));
  }

  public void onJoin(User user, long keepAliveNs, long nowNs) {
    Presence.of(user).onJoin(keepAliveNs, nowNs);
  }

  public void onLeave(User user) {
    Presence.of(user).onLeave();
  }

  /** The user was heard. */
  public void onDatagram(User user, long nowNs) {
    Presence.of(user).onDatagram(nowNs);
  }

  /** The user has heard a packet newer than any before. */
  public void onDelivery(User user) {
    Presence.of(user).onDelivery();
  }

  /** The user has missed a packet, and has heard no later one. */
  public void onMiss(User user, long nowNs) {
    Presence.of(user).onMiss(nowNs);
  }

  /** Draws the conclusions. Call it after any of the above, and by {@link Presence#dueNs}. */
  public void updateState(User user, long nowNs) {
    Presence presence = Presence.of(user);
    if (presence.updateState(nowNs)) {
      boolean online = presence.state() == Presence.State.ONLINE;
      ledger.setStanding(
          user, online, servesAbsent ? presence.state() != Presence.State.AWAY : online, nowNs);
      events.stateChanged(user, nowNs);
    }
    if (presence.updateProbeTimer(
        presence.state() == Presence.State.DEAF && !user.isServed(), nowNs)) {
      toProbe.add(user);
    }
  }

  /** When {@link #takeProbe} will have a user, or {@link TimerHeap#NEVER}. */
  public long nextProbeNs() {
    return toProbe.isEmpty() ? TimerHeap.NEVER : nextProbeNs;
  }

  public User takeProbe() {
    User user = toProbe.remove();
    Presence.of(user).onProbed();
    return user;
  }

  /** A probe has taken the airtime of one packet of this version. */
  public void onProbeSent(Version version, long nowNs) {
    nextProbeNs = nowNs + (long) (PROBE_SHARE * slotNs * version.slots() / version.fragments());
  }
}
