package io.freshcast.station.core.recovery;

import io.freshcast.station.core.estimate.LinkEstimate;
import io.freshcast.station.core.state.User;

/** One connection's way of acknowledging, and what follows from it for the packets in flight. */
public abstract sealed class Acks permits EagerAcks, PolledAcks {
  public static Acks of(User user) {
    return UserRecovery.of(user).acks();
  }

  /** Whether news of this packet will come without a further request. */
  public abstract boolean awaitsAnswerOn(SentPacket packet);

  /** The requests that have timed out since the last answer. */
  public abstract int unanswered();

  /** About how long a packet takes to reach the user. */
  public abstract double oneWayNs();

  /** The part of that which is known not to be airtime. */
  public abstract long pathDelayNs();

  /** The share of its ACKs that get lost or come too late. */
  public abstract double lostShare(LinkEstimate link);

  /** When {@link #detectLosses} next has a verdict to give, or {@link TimerHeap#NEVER}. */
  public abstract long dueNs();

  /** Whether verdicts come so late that the reported AoS must allow for packets that have none. */
  abstract boolean judgesLate();

  /** The chance that the user's link is down. */
  abstract double doubt();

  /** When a packet is reckoned to arrive, if it does. */
  abstract long arrivalNs(SentPacket packet);

  /** Notes a record that the user may hear, and returns its place among those. */
  abstract long onAudible(long nowNs);

  /** Notes a record that the user waits for, and returns when to give up on it. */
  abstract long onAwaited(SentRecord record);

  /**
   * Credits the receipts of an ACK, and returns whether air was kept free for it.
   *
   * @param isNews whether it lists a later record than any ACK before
   */
  abstract boolean onAck(Ack ack, boolean isNews, long nowNs);

  /** Gives the verdicts that are due, and returns whether a request has timed out. */
  abstract boolean detectLosses(long nowNs);
}
