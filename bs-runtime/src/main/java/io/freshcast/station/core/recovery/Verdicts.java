package io.freshcast.station.core.recovery;

import io.freshcast.protocol.Receipt;
import io.freshcast.station.core.channel.Channel;
import io.freshcast.station.core.channel.Departure;
import io.freshcast.station.core.channel.Sample;
import io.freshcast.station.core.channel.StallFilter;
import io.freshcast.station.core.estimate.Estimator;
import io.freshcast.station.core.liveness.LivenessMonitor;
import io.freshcast.station.core.observe.Events;
import io.freshcast.station.core.state.Feed;
import io.freshcast.station.core.state.Ledger;
import io.freshcast.station.core.state.Pair;
import io.freshcast.station.core.state.User;
import java.util.ArrayDeque;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.function.Consumer;

/** Tells the other parts what became of a packet. Every packet leaves the flight through here. */
final class Verdicts {
  /** Only so many of a user's misses in a row speak against the channel. The rest are its own. */
  private static final int TELLING_MISSES = 4;

  private static final int LOSS_MEMORY = 256;
  private static final double MOST_SURPRISE = 2;

  private final StallFilter stalls = new StallFilter();
  private final long slotNs;
  private final Channel channel;
  private final Ledger ledger;
  private final Estimator estimator;
  private final LivenessMonitor liveness;
  private final Events events;
  private final Consumer<Feed> onFeedChanged;

  Verdicts(
      long slotNs,
      Channel channel,
      Ledger ledger,
      Estimator estimator,
      LivenessMonitor liveness,
      Events events,
      Consumer<Feed> onFeedChanged) {
    this.slotNs = slotNs;
    this.channel = channel;
    this.ledger = ledger;
    this.estimator = estimator;
    this.liveness = liveness;
    this.events = events;
    this.onFeedChanged = onFeedChanged;
  }

  /** Whether an ACK was sent on account of its last record, and not as a keep-alive long after. */
  boolean isPrompt(Ack ack) {
    return ack.delayNs() < 256 * AckTiming.stepNs(slotNs);
  }

  /** Hands over each packet that an ACK is the first to list. Both are in ascending order. */
  static void match(
      ArrayDeque<SentPacket> packets,
      List<Receipt> receipts,
      BiConsumer<SentPacket, Receipt> action) {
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
        action.accept(packet, receipt);
      }
    }
  }

  /** A datagram has left that a user is to answer. */
  void onAsked(UserRecovery recovery, long sentNs) {
    stalls.onAsked(recovery.stall, sentNs);
  }

  /** Times the answer to a datagram that left at {@code sentNs}, and returns whether it counts. */
  boolean sample(UserRecovery recovery, Departure departure, long sentNs, Ack ack, long nowNs) {
    long rttNs = nowNs - sentNs - ack.delayNs();
    long usualNs =
        Math.max(
            recovery.rtt.usualNs(),
            Math.max(channel.latestRttNs(), departure.answeredNs() - sentNs));
    if (stalls.isStalled(recovery.stall, sentNs, rttNs, usualNs, nowNs)) {

      return false;
    }
    recovery.rtt.sample(rttNs);
    if (isPrompt(ack)) { // two clocks drift apart in a long wait
      channel.onAnswer(
          new Sample(departure, recovery.path, rttNs, ack.arrivalUs(), ack.linkBytes()), nowNs);
    }
    return true;
  }

  void onAcknowledged(SentPacket packet, Receipt receipt, long nowNs) {
    Pair pair = packet.pair;
    packet.acknowledged = true;
    PairRecovery.of(pair).onAcknowledged(packet, receipt.whole());
    if (!receipt.whole()) {
      onFeedChanged.accept(pair.feed());
      return;
    }
    long deliveredNs = Math.min(nowNs, Acks.of(pair.user()).arrivalNs(packet));
    long aosNs = pair.aosNs(deliveredNs);
    if (ledger.confirm(pair, packet.version(), deliveredNs, nowNs)) {
      events.delivered(pair, deliveredNs, aosNs);
    }
  }

  /**
   * An answer that comes with a chance of {@code answerRate} has not, for so many times in a row.
   */
  void onMiss(User user, Departure departure, int inARow, double answerRate, long nowNs) {
    liveness.onMiss(user, nowNs);
    if (inARow <= TELLING_MISSES) {
      double surprise = Math.min(MOST_SURPRISE, -Math.log(1 - answerRate));
      channel.onUnanswered(departure, UserRecovery.of(user).path, surprise, nowNs);
    }
  }

  /** A packet that was taken for lost did arrive. */
  void onLateAck(SentPacket packet) {
    estimator.onLateAck(packet.pair.user());
  }

  /** A packet has no verdict yet, but is less likely to have arrived than it was. */
  void onLessLikely(SentPacket packet) {
    onFeedChanged.accept(packet.pair.feed());
  }

  /** So many requests have gone unanswered that a user's link is probably down. */
  void onDoubt(User user) {
    liveness.onDoubt(user);
  }

  /** The oldest packet has been acknowledged or is lost, which tells of the link. */
  void judgeOldest(UserRecovery recovery) {
    SentPacket packet = recovery.inFlight.remove();
    estimator.onVerdict(packet.pair.user(), packet.acknowledged, packet.sentNs);
    recovery.lossyFor = packet.acknowledged ? Math.max(0, recovery.lossyFor - 1) : LOSS_MEMORY;
    remove(packet, /* judged= */ true);
  }

  /** No ACK will tell of the oldest packet, so it counts by its chance. */
  void presumeOldest(UserRecovery recovery, long nowNs) {
    SentPacket packet = recovery.inFlight.remove();
    long arrivalNs = Math.min(nowNs, recovery.acks().arrivalNs(packet));
    ledger.presume(packet.pair, packet.version(), packet.chance(), arrivalNs, nowNs);
    remove(packet, /* judged= */ false);
  }

  /** The connection has ended. */
  void dropAll(UserRecovery recovery) {
    while (!recovery.inFlight.isEmpty()) {
      remove(recovery.inFlight.remove(), /* judged= */ false);
    }
  }

  private void remove(SentPacket packet, boolean judged) {
    PairRecovery.of(packet.pair).onResolved(packet, judged);
    FeedRecovery.of(packet.pair.feed()).countInFlight(-1);
    onFeedChanged.accept(packet.pair.feed());
  }
}
