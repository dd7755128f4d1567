package io.freshcast.station.core.recovery;

import io.freshcast.protocol.Frame;
import io.freshcast.protocol.Receipt;
import io.freshcast.station.core.channel.Airtime;
import io.freshcast.station.core.estimate.Estimator;
import io.freshcast.station.core.liveness.LivenessMonitor;
import io.freshcast.station.core.observe.Events;
import io.freshcast.station.core.state.Feed;
import io.freshcast.station.core.state.Ledger;
import io.freshcast.station.core.state.Pair;
import io.freshcast.station.core.state.User;
import io.freshcast.station.core.state.Version;
import java.util.ArrayDeque;
import java.util.List;
import java.util.function.Consumer;

/** Follows each packet to its verdict: acknowledged, overtaken by a later one, or timed out. */
public final class LossDetector {
  private static final int MAX_MISSING = 256;

  /** A missing packet is given up once this many later ones have been acknowledged. */
  private static final int REORDER_DEPTH = 4;

  private static final int REORDER_MEMORY = 256;

  private final Airtime airtime;
  private final Ledger ledger;
  private final Estimator estimator;
  private final LivenessMonitor liveness;
  private final Events events;
  private final Consumer<Feed> onFeedChanged;

  public LossDetector(
      Airtime airtime,
      Ledger ledger,
      Estimator estimator,
      LivenessMonitor liveness,
      Events events,
      Consumer<Feed> onFeedChanged) {
    this.airtime = airtime;
    this.ledger = ledger;
    this.estimator = estimator;
    this.liveness = liveness;
    this.events = events;
    this.onFeedChanged = onFeedChanged;
  }

  /** Starts over for a connection whose handshake took {@code roundTripNs}. */
  public void onNewConnection(User user, long roundTripNs) {
    abandon(user);
    UserRecovery.of(user).rtt.guess(roundTripNs);
    user.pairs().forEach(pair -> PairRecovery.of(pair).onNewConnection());
  }

  /** Drops a connection's packets without a verdict on the link. */
  public void abandon(User user) {
    UserRecovery recovery = UserRecovery.of(user);
    for (SentPacket packet : recovery.inFlight) {
      removeFromFlight(packet);
      onFeedChanged.accept(packet.pair.feed());
    }
    recovery.inFlight.clear();
    recovery.missing.clear();
    recovery.highestReceipt = 0;
  }

  /** Picks the fragment to send next, which is 0 for a small value. */
  public int nextFragment(Feed feed) {
    return feed.version().fragments() == 1 ? 0 : FeedRecovery.of(feed).nextFragment(feed);
  }

  public void onAnnounced(Pair pair, int keyId) {
    PairRecovery.of(pair).onAnnounced(keyId);
  }

  /**
   * Follows a record to a user who waits for it, unless that user cannot read it or has it already.
   *
   * @param spread the steps over which its ACKs are spread
   * @return whether the user's {@link UserRecovery#dueNs} has changed
   */
  public boolean onSent(Pair pair, long number, int keyId, int fragment, int spread, long nowNs) {
    PairRecovery ofPair = PairRecovery.of(pair);
    Version version = pair.feed().version();
    if (ofPair.needsAnnouncement(keyId)
        || (version.fragments() > 1 && ofPair.fragmentsOf(version).isConfirmed(fragment))) {
      return false;
    }
    UserRecovery recovery = UserRecovery.of(pair.user());
    long ackWaitNs = (spread + 1) * airtime.ackStepNs();
    long deadlineNs = nowNs + recovery.rtt.timeoutNs(airtime.slotNs() / 2) + ackWaitNs;
    SentPacket packet = new SentPacket(pair, number, keyId, fragment, nowNs, deadlineNs);
    ofPair.onSent(packet);
    FeedRecovery.of(pair.feed()).countInFlight(1);
    recovery.packets++;
    recovery.inFlight.add(packet);
    return recovery.inFlight.size() == 1;
  }

  /** Credits what an ACK lists. Follow it with {@link #detectLosses}. */
  public void onAck(User user, Frame.Ack ack, long nowNs) {
    List<Receipt> receipts = ack.receipts();
    if (receipts.isEmpty()) {
      return;
    }
    UserRecovery recovery = UserRecovery.of(user);
    match(recovery.missing, ack, /* late= */ true, nowNs);
    match(recovery.inFlight, ack, /* late= */ false, nowNs);
    long passed =
        receipts.size() < REORDER_DEPTH
            ? 0
            : receipts.get(receipts.size() - REORDER_DEPTH).number();
    while (!recovery.missing.isEmpty()
        && (recovery.missing.element().acknowledged
            || recovery.missing.element().number < passed)) {
      recovery.missing.remove();
    }
    long highest = receipts.get(receipts.size() - 1).number();
    if (highest > recovery.highestReceipt) {
      recovery.highestReceipt = highest;
      liveness.onDelivery(user);
    }
  }

  /** Gives the verdicts that are due, in the order of sending. */
  public void detectLosses(User user, long nowNs) {
    UserRecovery recovery = UserRecovery.of(user);
    while (!recovery.inFlight.isEmpty()) {
      SentPacket packet = recovery.inFlight.element();
      if (!packet.acknowledged && packet.deadlineNs > nowNs) {
        packet.overtaken = packet.number < recovery.highestReceipt && recovery.reordersFor == 0;
        if (!packet.overtaken) {
          break;
        }
      }
      onResolved(recovery, recovery.inFlight.remove(), nowNs);
    }
  }

  private void onResolved(UserRecovery recovery, SentPacket packet, long nowNs) {
    User user = packet.pair.user();
    removeFromFlight(packet);
    if (!packet.acknowledged) {
      if (packet.number > recovery.highestReceipt) {
        liveness.onMiss(user, nowNs);
      }
      if (recovery.missing.size() == MAX_MISSING) {
        recovery.missing.remove();
      }
      recovery.missing.add(packet);
      FeedRecovery.of(packet.pair.feed()).release();
    }
    estimator.onVerdict(user, packet.acknowledged, packet.sentNs);
    recovery.reordersFor = Math.max(0, recovery.reordersFor - 1);
    onFeedChanged.accept(packet.pair.feed());
  }

  private static void removeFromFlight(SentPacket packet) {
    PairRecovery.of(packet.pair).onResolved(packet);
    FeedRecovery.of(packet.pair.feed()).countInFlight(-1);
  }

  /** Walks the packets and the receipts together, as both are in ascending order. */
  private void match(ArrayDeque<SentPacket> packets, Frame.Ack ack, boolean late, long nowNs) {
    List<Receipt> receipts = ack.receipts();
    int at = 0;
    for (SentPacket packet : packets) {
      while (receipts.get(at).number() < packet.number) {
        if (++at == receipts.size()) {
          return;
        }
      }
      Receipt receipt = receipts.get(at);
      if (receipt.number() == packet.number
          && receipt.keyId() == packet.keyId
          && !packet.acknowledged) {
        if (at == receipts.size() - 1) {
          UserRecovery.of(packet.pair.user()).rtt.sample(nowNs - packet.sentNs - ack.ackDelayNs());
        }
        onAcknowledged(packet, receipt.whole(), late, nowNs);
      }
    }
  }

  private void onAcknowledged(SentPacket packet, boolean whole, boolean late, long nowNs) {
    Pair pair = packet.pair;
    UserRecovery recovery = UserRecovery.of(pair.user());
    packet.acknowledged = true;
    PairRecovery.of(pair).onAcknowledged(packet, whole);
    if (late) {
      estimator.onLateAck(pair.user());
      recovery.reordersFor = packet.overtaken ? REORDER_MEMORY : recovery.reordersFor;
    }
    if (!whole) {
      onFeedChanged.accept(pair.feed());
      return;
    }
    long deliveredNs = Math.min(nowNs, packet.sentNs + recovery.rtt.smoothedNs() / 2);
    long aosNs = pair.aosNs(deliveredNs);
    if (ledger.confirm(pair, packet.version(), deliveredNs, nowNs)) {
      events.delivered(pair, deliveredNs, aosNs);
    }
  }
}
