package io.freshcast.station.core.schedule;

import static java.util.Objects.requireNonNull;

import io.freshcast.station.core.estimate.LinkEstimate;
import io.freshcast.station.core.liveness.LivenessMonitor;
import io.freshcast.station.core.policy.Policy;
import io.freshcast.station.core.recovery.Ack;
import io.freshcast.station.core.recovery.Acks;
import io.freshcast.station.core.recovery.HoldOff;
import io.freshcast.station.core.recovery.LossDetector;
import io.freshcast.station.core.recovery.SentPacket;
import io.freshcast.station.core.state.Feed;
import io.freshcast.station.core.state.Ledger;
import io.freshcast.station.core.state.Pair;
import io.freshcast.station.core.state.User;
import org.jspecify.annotations.Nullable;

/**
 * Follows what has been sent and heard. It tells the parts that own the state, in the order that
 * they rely on, and runs their timers.
 */
public final class DeliveryTracker {
  private final Ledger ledger;
  private final LivenessMonitor liveness;
  private final LossDetector losses;
  private final HoldOff holdOff;
  private final Policy policy;
  private final AckPlanner planner;
  private final UserTimers timers;
  private final Prober prober;
  private final SendingRules rules;
  private final Downlink.Settings settings;

  DeliveryTracker(
      Downlink.Settings settings,
      Ledger ledger,
      LivenessMonitor liveness,
      LossDetector losses,
      HoldOff holdOff,
      Policy policy,
      AckPlanner planner,
      UserTimers timers,
      Prober prober,
      SendingRules rules) {
    this.settings = settings;
    this.ledger = ledger;
    this.liveness = liveness;
    this.losses = losses;
    this.holdOff = holdOff;
    this.policy = policy;
    this.planner = planner;
    this.timers = timers;
    this.prober = prober;
    this.rules = rules;
  }

  public void take(Report report, long nowNs) {
    if (report instanceof Report.Sent sent) {
      onSent(sent, nowNs);
    } else if (report instanceof Report.Acked acked) {
      acked.followUp().run(onAck(acked.user(), acked.ack(), nowNs));
    } else if (report instanceof Report.Announced announced) {
      losses.onAnnounced(announced.pair(), announced.keyId());
      ledger.onAnnounced(announced.pair());
    } else if (report instanceof Report.Withheld withheld) {
      prober.onSent(withheld.feed().transfer(), nowNs);
    } else if (report instanceof Report.WelcomeTimed timed) {
      losses.onWelcomeAnswered(
          timed.user(), timed.welcome(), timed.rttNs(), timed.ackBytes(), nowNs);
    } else if (report instanceof Report.Joined joined) {
      onJoin(joined, nowNs);
    } else if (report instanceof Report.KeepAliveChanged changed) {
      liveness.setKeepAlive(changed.user(), changed.keepAliveNs());
      timers.run(changed.user(), nowNs);
    } else if (report instanceof Report.GoalSet goal) {
      ledger.setGoal(goal.user());
    } else {
      onLeave(((Report.Left) report).user(), nowNs);
    }
  }

  /** Sets how long a user may sleep, or with 0 that it does not. */
  public void setWakeEvery(User user, long intervalNs, long nowNs) {
    liveness.setWakeEvery(user, intervalNs);
    timers.run(user, nowNs);
  }

  /** Lets time pass: gives up on overdue ACKs and silent users. */
  public void advance(long nowNs) {
    timers.runDue(nowNs);
    holdOff.advance(nowNs);
    ledger.advance(nowNs);
  }

  /** When {@link #advance} next has anything to do. */
  long nextNs() {
    return Math.min(timers.nextNs(), Math.min(holdOff.nextNs(), ledger.nextNs()));
  }

  /** Starts to follow a new user. */
  void watch(User user) {
    liveness.watch(user, LinkEstimate.of(user).p());
    losses.watch(user);
    timers.add(user);
  }

  private void onJoin(Report.Joined joined, long nowNs) {
    User user = joined.user();
    losses.onNewConnection(user, joined.acks(), joined.roundTripNs());
    planner.watch(user);
    liveness.onJoin(user, joined.keepAliveNs(), nowNs);
    ledger.forgetWhatIsHeld(user, nowNs);
    ledger.resume(user, joined.heldUpTo(), joined.wakeEveryNs() > 0, nowNs);
    setWakeEvery(user, joined.wakeEveryNs(), nowNs);
  }

  private void onLeave(User user, long nowNs) {
    losses.abandon(user);
    liveness.onLeave(user);
    timers.run(user, nowNs);
  }

  /** Returns whether air was kept free for the ACK. */
  private boolean onAck(User user, Ack ack, long nowNs) {
    liveness.onDatagram(user, nowNs);
    boolean expected = losses.onAck(user, ack, nowNs);
    timers.run(user, nowNs);
    if (!expected) {
      planner.onUnanswered(user, nowNs);
    }
    return expected;
  }

  private void onSent(Report.Sent sent, long nowNs) {
    Transmission transmission = sent.transmission();
    User asked = transmission.asked();
    SentPacket packet = null;
    if (transmission.kind() == Transmission.Kind.POLL) {
      losses.onOverheard(requireNonNull(asked), nowNs);
    } else {
      packet = onValueSent(sent, nowNs);
    }
    if (asked != null) {
      losses.onAsked(
          asked, sent.record().number(), transmission.depth(), sent.record().departure(), packet);
      planner.onAsked(asked, nowNs);
      timers.set(asked);
    }
    ledger.advance(nowNs);
  }

  /** Returns the packet to the last of those who wait, if it is followed. */
  private @Nullable SentPacket onValueSent(Report.Sent sent, long nowNs) {
    Feed feed = sent.transmission().feed();
    SentPacket packet = null;
    for (int i = 0; i < feed.waiting(); i++) {
      Pair pair = feed.pair(i);
      Acks acks = Acks.of(pair.user());
      long dueNs = acks.dueNs();
      packet = losses.onSent(pair, sent.record());
      planner.onSent(pair, nowNs);
      if (acks.dueNs() < dueNs) {
        timers.set(pair.user());
      }
    }
    for (int i = feed.waiting(); rules.countsOverheard() && i < feed.audienceSize(); i++) {
      losses.onOverheard(feed.pair(i).user(), nowNs);
      planner.onOverheard(feed.pair(i).user());
    }
    double airNs = rules.chargeNs(feed.transfer(), sent.linkBytes());
    ledger.onSent(feed, airNs * settings.link().dutyCycle() / settings.ceiling().slotNs(), nowNs);
    rules.holdBack(feed, nowNs);
    if (!sent.transmission().isProbe()) {
      policy.onSent(feed, nowNs);
    }
    prober.onSent(feed.transfer(), nowNs);
    return packet;
  }
}
