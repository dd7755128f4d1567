package io.freshcast.station.core.recovery;

import static java.util.Objects.requireNonNull;

import io.freshcast.station.core.state.AosCredit;
import io.freshcast.station.core.state.Pair;
import io.freshcast.station.core.state.Presumption;
import io.freshcast.station.core.state.User;
import io.freshcast.station.core.state.Version;
import org.jspecify.annotations.Nullable;

/**
 * What a user may hold of a topic by now: a cursor over the versions, newest first, each with its
 * chance. It covers the packets in flight and then the pair's {@link Presumption}.
 */
public final class Belief {
  /** Older states are too unlikely to matter. */
  private static final double NEGLIGIBLE = 1e-7;

  private @Nullable SentPacket packet;
  private @Nullable Pair pair;
  private boolean likelyDone;
  private double trust;
  private double rest;
  private double chance;
  private long sinceNs;

  /** What a user's packets in flight have probably saved of the AoS that its tally counts. */
  public static AosCredit creditOf(User user, long nowNs) {
    AosCredit credit = new AosCredit();
    UserRecovery recovery = UserRecovery.of(user);
    if (!recovery.acks().judgesLate() || recovery.inFlight.isEmpty()) {
      return credit;
    }
    Presumption.Account account = credit.at(nowNs);
    for (SentPacket first : recovery.inFlight) {
      if (first.previous == null && !first.pair.isClosed()) {
        Presumption presumption = first.pair.presumption().copy();
        for (SentPacket next = first; next != null; next = next.next) {
          long arrivalNs = recovery.acks().arrivalNs(next);
          if (counts(next) && arrivalNs <= nowNs) {
            presumption.receive(
                next.version(), next.chance() * (1 - recovery.acks().doubt()), arrivalNs, account);
          }
        }
      }
    }
    return credit;
  }

  /** Starts over. */
  public Belief of(Pair next) {
    pair = next;
    packet = PairRecovery.of(next).newestInFlight();
    likelyDone = false;
    trust = 1 - Acks.of(next.user()).doubt();
    rest = 1;
    return this;
  }

  /** Moves to the next state, and returns whether there is one. */
  public boolean next() {
    if (rest < NEGLIGIBLE) {
      return false;
    }
    for (; packet != null && packet.chance() > 0; packet = packet.previous) {
      if (counts(packet)) {
        take(packet.chance() * trust, packet.version().supersededNs());
        packet = packet.previous;
        return true;
      }
    }
    packet = null;
    Presumption presumption = requireNonNull(pair).presumption();
    Version likely = presumption.likely();
    if (likely != null && !likelyDone) {
      likelyDone = true;
      take(presumption.chance(), likely.supersededNs());
    } else {
      take(1, presumption.olderSinceNs());
    }
    return true;
  }

  public double chance() {
    return chance;
  }

  /** Where AoS starts in this state, or {@link TimerHeap#NEVER} if it is up to date. */
  public long sinceNs() {
    return sinceNs;
  }

  /** A pair's expected AoS, once what is on its way to a polled user has arrived or not. */
  public double aosNs(Pair subject, long nowNs) {
    if (!Acks.of(subject.user()).judgesLate()) {
      return (double) subject.aosNs(nowNs);
    }
    double sumNs = 0;
    for (of(subject); next(); ) {
      sumNs += sinceNs > nowNs ? 0 : chance * (nowNs - sinceNs);
    }
    return sumNs;
  }

  private void take(double given, long stateSinceNs) {
    chance = rest * given;
    rest -= chance;
    sinceNs = stateSinceNs;
  }

  private static boolean counts(SentPacket packet) {
    return packet.chance() > 0 && packet.version().number() > packet.pair.heldVersion();
  }
}
