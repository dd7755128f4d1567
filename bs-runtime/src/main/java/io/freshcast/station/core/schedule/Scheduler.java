package io.freshcast.station.core.schedule;

import io.freshcast.station.core.budget.CeilingBudget;
import io.freshcast.station.core.budget.DutyCycleBudget;
import io.freshcast.station.core.channel.AirShare;
import io.freshcast.station.core.channel.Channel;
import io.freshcast.station.core.policy.Policy;
import io.freshcast.station.core.state.Feed;
import io.freshcast.station.core.state.User;
import io.freshcast.station.core.timer.TimerHeap;
import org.jspecify.annotations.Nullable;

/**
 * Decides what is sent next, and when to look again. Call {@link #next} until it returns null, with
 * {@link #onSent} after each packet, and then {@link #endTurn}.
 *
 * <p>Each priority is a method that fills in {@link #chosen}, and returns whether it found
 * anything.
 */
public final class Scheduler {
  /** Strangers can ask for resets, so on a busy link those get one packet in so many. */
  private static final int RESET_SHARE = 25;

  /** While only the duty cycle or the link holds packets back, it looks again this often. */
  private static final long LOOK_GAP_NS = 1_000_000_000;

  /** What a packet is charged to, besides the ceiling and the channel. */
  private enum Account {
    NONE,
    CONTROL_SHARE,
    RESERVE
  }

  private final Transmission chosen = new Transmission();
  private final CeilingBudget ceiling;
  private final Channel channel;
  private final DutyCycleBudget duty;
  private final AirShare controlShare;
  private final Policy policy;
  private final AckPlanner planner;
  private final Prober prober;
  private final SendingRules rules;
  private final DeliveryTracker tracker;

  /**
   * A modem may be so slow that some pong is always owed, so there welcomes and pongs take turns.
   */
  private final boolean alternatesControl;

  private Account account = Account.NONE;
  private long turns;
  private boolean controlsTurn = true;
  private boolean welcomesTurn;
  private boolean waitsForDutyCycle;

  Scheduler(
      CeilingBudget ceiling,
      Channel channel,
      DutyCycleBudget duty,
      AirShare controlShare,
      Policy policy,
      AckPlanner planner,
      Prober prober,
      SendingRules rules,
      DeliveryTracker tracker,
      boolean alternatesControl) {
    this.ceiling = ceiling;
    this.channel = channel;
    this.duty = duty;
    this.controlShare = controlShare;
    this.policy = policy;
    this.planner = planner;
    this.prober = prober;
    this.rules = rules;
    this.tracker = tracker;
    this.alternatesControl = alternatesControl;
  }

  /** Returns what to send now, as far as the ceiling, the channel and the duty cycle allow. */
  public @Nullable Transmission next(Outbox outbox, long nowNs) {
    if (!ceiling.isOpen(nowNs)) {
      return null;
    } else if (!channel.isOpen(nowNs)) {
      return outbox.hasOpenDatagram() ? chooseToPack(outbox, nowNs) : null;
    } else if (!outbox.isUp()) {
      return null;
    }
    return nowNs >= duty.opensNs(nowNs) ? choose(outbox, nowNs) : chooseFromReserve(outbox, nowNs);
  }

  /** Returns what matters most, on the assumption that anything may be sent. */
  public @Nullable Transmission choose(Outbox outbox, long nowNs) {
    tracker.advance(nowNs);
    account = Account.NONE;
    boolean found =
        resetInItsTurn(outbox, nowNs)
            || controlInItsTurn(outbox, nowNs)
            || prober.choose(chosen, nowNs)
            || pollOrValue(nowNs)
            || control(outbox, nowNs)
            || reset(outbox, nowNs);
    return found ? chosen : null;
  }

  /** The channel is taken by a datagram that has not left yet, which may have room for more. */
  private @Nullable Transmission chooseToPack(Outbox outbox, long nowNs) {
    account = Account.NONE;
    boolean found = pollForASample(nowNs) || valueWorthPacking(outbox, nowNs);
    return found ? chosen : null;
  }

  /** The duty cycle is spent but for its reserve, which is for devices that join or wake. */
  private @Nullable Transmission chooseFromReserve(Outbox outbox, long nowNs) {
    account = Account.RESERVE;
    boolean found =
        duty.isReserveOpen(/* share= */ 1, nowNs) && (control(outbox, nowNs) || firstValue(nowNs));
    return found ? chosen : null;
  }

  /** Charges the packet that was chosen, which took so many bytes on the link. */
  public void onSent(int linkBytes, long nowNs) {
    ceiling.spend(linkBytes);
    switch (account) {
      case CONTROL_SHARE -> controlShare.spend(channel.shareCostNs(linkBytes), nowNs);
      case RESERVE -> duty.spendReserve(linkBytes, nowNs);
      case NONE -> {}
    }
  }

  /**
   * Notes that nothing more leaves now, and returns when to look again, if no update or datagram
   * comes first.
   */
  public long endTurn(Outbox outbox, long nowNs) {
    long nextWorkNs = Math.min(prober.nextNs(), Math.min(policy.nextNs(), planner.nextNs()));
    boolean workWaits = !policy.isEmpty() || nowNs >= nextWorkNs || nowNs >= outbox.nextOwedNs();
    boolean waitsForChannel = workWaits && !ceiling.isSpent() && !channel.isOpen(nowNs);
    channel.setPacketsWait(waitsForChannel);
    long dutyOpensNs = workWaits ? duty.opensNs(nowNs) : 0;
    waitsForDutyCycle = nowNs < dutyOpensNs;
    if (waitsForChannel) {
      return ceiling.putOff(channel.opensNs());
    } else if (workWaits && !outbox.isUp()) {
      return ceiling.putOff(nowNs + LOOK_GAP_NS);
    } else if (waitsForDutyCycle) {
      return ceiling.putOff(Math.min(nowNs + LOOK_GAP_NS, dutyOpensNs));
    }
    long nextEventNs = Math.min(tracker.nextNs(), outbox.nextOwedNs());
    return ceiling.rest(workWaits, Math.min(nextWorkNs, nextEventNs));
  }

  /**
   * Before this time nothing could leave, however urgent. It is never, if the ceiling is reached.
   */
  public long blockedUntilNs() {
    return ceiling.isSpent() ? TimerHeap.NEVER : channel.opensNs();
  }

  /** Whether the duty cycle is keeping values from leaving now. */
  public boolean waitsForDutyCycle() {
    return waitsForDutyCycle;
  }

  private boolean resetInItsTurn(Outbox outbox, long nowNs) {
    return ++turns % RESET_SHARE == 0 && reset(outbox, nowNs);
  }

  /** Control and values take turns while both wait, and control keeps to its share of the air. */
  private boolean controlInItsTurn(Outbox outbox, long nowNs) {
    boolean found = controlsTurn && controlShare.isOpen(nowNs) && control(outbox, nowNs);
    controlsTurn = !found;
    account = found ? Account.CONTROL_SHARE : Account.NONE;
    return found;
  }

  /** The policy's best value, unless some user is to be asked for an ACK first. */
  private boolean pollOrValue(long nowNs) {
    Feed feed = policy.choose(nowNs);
    return poll(planner.takePoll(feed, nowNs)) || (feed != null && value(feed, nowNs));
  }

  /** Pongs go before welcomes, unless it is the welcomes' turn. */
  private boolean control(Outbox outbox, long nowNs) {
    boolean pongs = !(welcomesTurn && outbox.owesWelcome(nowNs)) && outbox.owesPong();
    welcomesTurn = pongs && alternatesControl;
    chosen.setControl(pongs ? Transmission.Kind.PONG : Transmission.Kind.WELCOME);
    return pongs || outbox.owesWelcome(nowNs);
  }

  private boolean reset(Outbox outbox, long nowNs) {
    chosen.setControl(Transmission.Kind.RESET);
    return outbox.owesReset(nowNs);
  }

  private boolean pollForASample(long nowNs) {
    return channel.mayAsk(nowNs) && poll(planner.takeSample());
  }

  private boolean valueWorthPacking(Outbox outbox, long nowNs) {
    Feed feed = rules.candidateToPack(nowNs);
    // Only one value of a frame can ask for an ACK, so while a duty cycle has room each gets its
    // own frame.
    return feed != null
        && !duty.hasRoomToSpare(nowNs)
        && outbox.fitsOpenDatagram(feed)
        && policy.isWorthPacking(feed, nowNs)
        && value(feed, nowNs);
  }

  /** The best value, if its connection has had none of that topic yet. */
  private boolean firstValue(long nowNs) {
    Feed feed = policy.choose(nowNs);
    return feed != null
        && feed.inTurn(0).heldVersion() == 0
        && duty.isReserveOpen(feed.transfer().reserveShare(), nowNs)
        && value(feed, nowNs);
  }

  private boolean poll(@Nullable User user) {
    if (user != null) {
      chosen.setPoll(user, /* isProbe= */ false);
    }
    return user != null;
  }

  private boolean value(Feed feed, long nowNs) {
    chosen.setValue(feed, planner.askedBy(feed, nowNs), /* isProbe= */ false);
    return true;
  }
}
