package io.freshcast.station.core.recovery;

import io.freshcast.protocol.Receipt;
import io.freshcast.station.core.channel.Channel;
import io.freshcast.station.core.estimate.LinkEstimate;
import io.freshcast.station.core.liveness.Presence;
import io.freshcast.station.core.state.User;
import io.freshcast.station.core.timer.TimerHeap;
import java.util.ArrayDeque;
import java.util.List;
import java.util.function.BiConsumer;

/**
 * Judges the packets of a user that acknowledges unasked: each is listed, overtaken by a later one,
 * or timed out.
 */
final class EagerAcks extends Acks {
  private static final int MAX_MISSING = 256;

  /** A missing packet is given up once this many later ones have been acknowledged. */
  private static final int REORDER_DEPTH = 4;

  private static final int REORDER_MEMORY = 256;

  /** Packets taken for lost, which a later ACK may yet vouch for. */
  private final ArrayDeque<SentPacket> missing = new ArrayDeque<>(2);

  private final UserRecovery recovery;
  private final Verdicts verdicts;
  private final Channel channel;
  private final long slotNs;
  private final int ackBytes;

  EagerAcks(UserRecovery recovery, Verdicts verdicts, Channel channel, long slotNs, int ackBytes) {
    this.recovery = recovery;
    this.verdicts = verdicts;
    this.channel = channel;
    this.slotNs = slotNs;
    this.ackBytes = ackBytes;
  }

  @Override
  public boolean awaitsAnswerOn(SentPacket packet) {
    return true;
  }

  @Override
  public int unanswered() {
    return 0;
  }

  @Override
  public double oneWayNs() {
    return recovery.roundTripNs() / 2.0;
  }

  @Override
  public long pathDelayNs() {
    return 0;
  }

  @Override
  public double lostShare(LinkEstimate link) {
    return link.lateAckShare();
  }

  @Override
  public long dueNs() {
    return recovery.inFlight.isEmpty() ? TimerHeap.NEVER : recovery.inFlight.element().deadlineNs;
  }

  @Override
  boolean judgesLate() {
    return false;
  }

  @Override
  double doubt() {
    return 0;
  }

  @Override
  long arrivalNs(SentPacket packet) {
    return packet.sentNs + recovery.roundTripNs() / 2;
  }

  @Override
  long onAudible(long nowNs) {
    return 0;
  }

  /** Leaves room on the channel for both copies of the ACK. */
  @Override
  long onAwaited(SentRecord record) {
    verdicts.onAsked(recovery, record.sentNs());
    channel.reserve(record.departure(), 2, ackBytes);
    long timeoutNs = record.sentNs() + recovery.rtt.timeoutNs(slotNs / 2);
    return Math.max(timeoutNs, record.departure().answeredNs())
        + (record.spread() + 1) * AckTiming.stepNs(slotNs);
  }

  @Override
  boolean onAck(Ack ack, boolean isNews, long nowNs) {
    List<Receipt> receipts = ack.receipts();
    BiConsumer<SentPacket, Receipt> credit =
        (packet, receipt) -> {
          if (receipt.number() == ack.highest()) {
            verdicts.sample(recovery, packet.departure, packet.sentNs, ack, nowNs);
          }
          verdicts.onAcknowledged(packet, receipt, nowNs);
        };
    Verdicts.match(missing, receipts, credit.andThen((packet, receipt) -> onLate(packet)));
    Verdicts.match(recovery.inFlight, receipts, credit);
    long passed =
        receipts.size() < REORDER_DEPTH
            ? 0
            : receipts.get(receipts.size() - REORDER_DEPTH).number();
    while (!missing.isEmpty()
        && (missing.element().acknowledged || missing.element().number < passed)) {
      missing.remove();
    }
    return verdicts.isPrompt(ack);
  }

  /** Verdicts are given in the order of sending. */
  @Override
  boolean detectLosses(long nowNs) {
    while (!recovery.inFlight.isEmpty()) {
      SentPacket packet = recovery.inFlight.element();
      if (!packet.acknowledged && packet.deadlineNs > nowNs) {
        packet.overtaken = packet.number < recovery.highestReceipt && recovery.reordersFor == 0;
        if (!packet.overtaken) {
          break;
        }
      }
      if (!packet.acknowledged) {
        onMissing(packet, nowNs);
      }
      recovery.reordersFor = Math.max(0, recovery.reordersFor - 1);
      verdicts.judgeOldest(recovery);
    }
    return false;
  }

  private void onLate(SentPacket packet) {
    verdicts.onLateAck(packet);
    recovery.reordersFor = packet.overtaken ? REORDER_MEMORY : recovery.reordersFor;
  }

  private void onMissing(SentPacket packet, long nowNs) {
    User user = packet.pair.user();
    if (packet.number > recovery.highestReceipt) {
      verdicts.onMiss(
          user, packet.departure, Presence.of(user).misses() + 1, LinkEstimate.of(user).p(), nowNs);
    }
    if (missing.size() == MAX_MISSING) {
      missing.removeLast(); // behind a long queue, it is the oldest that are answered next
    }
    missing.add(packet);
    FeedRecovery.of(packet.pair.feed()).release();
  }
}
