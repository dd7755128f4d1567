package io.freshcast.station.core.recovery;

import io.freshcast.protocol.Receipt;
import io.freshcast.protocol.v1.Frame;
import io.freshcast.station.core.estimate.Estimator;
import io.freshcast.station.core.estimate.LinkEstimate;
import io.freshcast.station.core.liveness.Presence;
import io.freshcast.station.core.state.User;
import java.util.List;
import java.util.function.BiConsumer;

/**
 * Judges the packets of a user that acknowledges unasked: each is listed, overtaken by a later one,
 * or timed out.
 */
final class EagerAcks {
  private static final int MAX_MISSING = 256;

  /** A missing packet is given up once this many later ones have been acknowledged. */
  private static final int REORDER_DEPTH = 4;

  private static final int REORDER_MEMORY = 256;

  private final Estimator estimator;
  private final Verdicts verdicts;

  EagerAcks(Estimator estimator, Verdicts verdicts) {
    this.estimator = estimator;
    this.verdicts = verdicts;
  }

  void onAck(UserRecovery recovery, Frame.Ack ack, int linkBytes, long nowNs) {
    List<Receipt> receipts = ack.receipts();
    BiConsumer<SentPacket, Receipt> credit =
        (packet, receipt) -> {
          if (receipt.number() == ack.highest()) {
            verdicts.sample(recovery, packet.departure, packet.sentNs, ack, linkBytes, nowNs);
          }
          verdicts.onAcknowledged(packet, receipt, nowNs);
        };
    Verdicts.match(
        recovery.missing, receipts, credit.andThen((packet, receipt) -> onLate(recovery, packet)));
    Verdicts.match(recovery.inFlight, receipts, credit);
    long passed =
        receipts.size() < REORDER_DEPTH
            ? 0
            : receipts.get(receipts.size() - REORDER_DEPTH).number();
    while (!recovery.missing.isEmpty()
        && (recovery.missing.element().acknowledged
            || recovery.missing.element().number < passed)) {
      recovery.missing.remove();
    }
  }

  /** Gives the verdicts that are due, in the order of sending. */
  void detectLosses(UserRecovery recovery, long nowNs) {
    while (!recovery.inFlight.isEmpty()) {
      SentPacket packet = recovery.inFlight.element();
      if (!packet.acknowledged && packet.deadlineNs > nowNs) {
        packet.overtaken = packet.number < recovery.highestReceipt && recovery.reordersFor == 0;
        if (!packet.overtaken) {
          break;
        }
      }
      if (!packet.acknowledged) {
        onMissing(recovery, packet, nowNs);
      }
      recovery.reordersFor = Math.max(0, recovery.reordersFor - 1);
      verdicts.judgeOldest(recovery);
    }
  }

  private void onLate(UserRecovery recovery, SentPacket packet) {
    estimator.onLateAck(packet.pair.user());
    recovery.reordersFor = packet.overtaken ? REORDER_MEMORY : recovery.reordersFor;
  }

  private void onMissing(UserRecovery recovery, SentPacket packet, long nowNs) {
    User user = packet.pair.user();
    if (packet.number > recovery.highestReceipt) {
      verdicts.onMiss(
          user, packet.departure, Presence.of(user).misses() + 1, LinkEstimate.of(user).p(), nowNs);
    }
    if (recovery.missing.size() == MAX_MISSING) {
      recovery.missing.removeLast(); // behind a long queue, it is the oldest that are answered next
    }
    recovery.missing.add(packet);
    FeedRecovery.of(packet.pair.feed()).release();
  }
}
