package io.freshcast.station.core.recovery;

import io.freshcast.station.core.estimate.LinkEstimate;
import io.freshcast.station.core.state.User;
import io.freshcast.station.core.timer.TimerHeap;
import java.util.ArrayDeque;

/**
 * Judges the packets of a polled user: each is listed in an ACK, left out of one that covers it, or
 * never asked about. No packet times out, but a request does.
 */
final class PolledAcks extends Acks {
  final Polling polling;

  private final User user;
  private final UserRecovery recovery;
  private final Verdicts verdicts;

  PolledAcks(User user, UserRecovery recovery, Verdicts verdicts, Polling polling) {
    this.user = user;
    this.recovery = recovery;
    this.verdicts = verdicts;
    this.polling = polling;
  }

  @Override
  public boolean awaitsAnswerOn(SentPacket packet) {
    return polling.awaitsAnswerOn(packet);
  }

  @Override
  public int unanswered() {
    return polling.unanswered();
  }

  @Override
  public double oneWayNs() {
    return (double) polling.delayNs();
  }

  @Override
  public long pathDelayNs() {
    return polling.delayNs();
  }

  @Override
  public double lostShare(LinkEstimate link) {
    return Math.max(0, 1 - 1 / (polling.usualTries() * link.p()));
  }

  @Override
  public long dueNs() {
    return polling.dueNs();
  }

  @Override
  boolean judgesLate() {
    return true;
  }

  @Override
  double doubt() {
    return polling.doubt();
  }

  @Override
  long arrivalNs(SentPacket packet) {
    return packet.departure.endNs() + polling.delayNs();
  }

  @Override
  long onAudible(long nowNs) {
    while (!recovery.inFlight.isEmpty() && polling.isOutOfReach(recovery.inFlight.element())) {
      verdicts.presumeOldest(recovery, nowNs);
    }
    return polling.offer();
  }

  @Override
  long onAwaited(SentRecord record) {
    return TimerHeap.NEVER;
  }

  /**
   * An ACK covers the records from its first receipt to its last, and all that it was asked about.
   * Air was kept free for it if it answers a request.
   */
  @Override
  boolean onAck(Ack ack, boolean isNews, long nowNs) {
    if (!isNews) {
      return false;
    }
    AckRequest answered = polling.onAck(ack);
    if (answered != null
        && verdicts.sample(
            recovery, answered.departure(), answered.departure().sentNs(), ack, nowNs)) {
      polling.onTimed(nowNs - ack.delayNs() - answered.departure().answeredNs());
    }
    long fromPlace =
        answered == null || ack.mayBeCutShort() ? Long.MAX_VALUE : answered.fromPlace();
    ArrayDeque<SentPacket> inFlight = recovery.inFlight;
    while (!inFlight.isEmpty()
        && inFlight.element().number < ack.receipts().get(0).number()
        && inFlight.element().place < fromPlace) {
      verdicts.presumeOldest(recovery, nowNs);
    }
    Verdicts.match(
        inFlight,
        ack.receipts(),
        (packet, receipt) -> verdicts.onAcknowledged(packet, receipt, nowNs));
    while (!inFlight.isEmpty() && inFlight.element().number <= ack.highest()) {
      verdicts.judgeOldest(recovery);
    }
    return answered != null;
  }

  @Override
  boolean detectLosses(long nowNs) {
    boolean timedOut = polling.dueNs() <= nowNs;
    while (polling.dueNs() <= nowNs) {
      onTimeout(nowNs);
    }
    return timedOut;
  }

  /**
   * An unanswered request settles nothing, but makes the packets that it asked about less likely.
   */
  private void onTimeout(long nowNs) {
    AckRequest request = polling.onTimeout();
    for (SentPacket packet : recovery.inFlight) {
      if (packet.place > request.place()) {
        break;
      } else if (packet.equals(request.value())) {
        packet.onUnanswered(
            Math.min(Polling.MOST_ANSWER_RATE, polling.answerRate() / LinkEstimate.of(user).p()));
        PairRecovery.of(packet.pair).onUnanswered();
      }
      verdicts.onLessLikely(packet);
    }
    verdicts.onMiss(user, request.departure(), polling.unanswered(), polling.answerRate(), nowNs);
    if (polling.doubt() == 1) {
      verdicts.onDoubt(user);
    }
  }
}
