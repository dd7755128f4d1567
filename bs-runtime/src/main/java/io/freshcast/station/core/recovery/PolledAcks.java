package io.freshcast.station.core.recovery;

import io.freshcast.protocol.v1.Frame;
import io.freshcast.protocol.v1.FrameCodec;
import io.freshcast.station.core.estimate.LinkEstimate;
import io.freshcast.station.core.link.LinkParameters;
import io.freshcast.station.core.liveness.LivenessMonitor;
import io.freshcast.station.core.state.Feed;
import io.freshcast.station.core.state.User;
import java.util.ArrayDeque;
import java.util.function.Consumer;

/**
 * Judges the packets of a polled user: each is listed in an ACK, left out of one that covers it, or
 * never asked about. No packet times out, but a request does.
 */
final class PolledAcks {
  private final LinkParameters link;
  private final LivenessMonitor liveness;
  private final Verdicts verdicts;
  private final Consumer<Feed> onFeedChanged;

  PolledAcks(
      LinkParameters link,
      LivenessMonitor liveness,
      Verdicts verdicts,
      Consumer<Feed> onFeedChanged) {
    this.link = link;
    this.liveness = liveness;
    this.verdicts = verdicts;
    this.onFeedChanged = onFeedChanged;
  }

  /** Counts a record that the user may hear, and returns its place. */
  long offer(UserRecovery recovery, Polling polling, long nowNs) {
    while (!recovery.inFlight.isEmpty() && polling.isOutOfReach(recovery.inFlight.element())) {
      verdicts.presumeOldest(recovery, nowNs);
    }
    return polling.offer();
  }

  /**
   * An ACK covers the records from its first receipt to its last, and all that it was asked about.
   * Returns whether it answers a request.
   */
  boolean onAck(UserRecovery recovery, Polling polling, Frame.Ack ack, int linkBytes, long nowNs) {
    AckRequest answered = polling.onAck(ack, linkBytes);
    if (answered != null
        && verdicts.sample(
            recovery, answered.departure(), answered.departure().sentNs(), ack, linkBytes, nowNs)) {
      polling.onTimed(nowNs - ack.ackDelayNs() - answered.departure().answeredNs());
    }
    long fromPlace =
        answered == null
                || (link.isModem() && linkBytes > link.datagramBytes() - FrameCodec.RECEIPT_BYTES)
            ? Long.MAX_VALUE
            : answered.fromPlace();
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

  /**
   * An unanswered request settles nothing, but makes the packets that it asked about less likely.
   */
  void onTimeout(User user, Polling polling, long nowNs) {
    AckRequest request = polling.onTimeout();
    for (SentPacket packet : UserRecovery.of(user).inFlight) {
      if (packet.place > request.place()) {
        break;
      } else if (packet.equals(request.value())) {
        packet.onUnanswered(
            Math.min(Polling.MOST_ANSWER_RATE, polling.answerRate() / LinkEstimate.of(user).p()));
        PairRecovery.of(packet.pair).onUnanswered();
      }
      onFeedChanged.accept(packet.pair.feed());
    }
    verdicts.onMiss(user, request.departure(), polling.unanswered(), polling.answerRate(), nowNs);
    if (polling.doubt() == 1) {
      liveness.onDoubt(user);
    }
  }
}
