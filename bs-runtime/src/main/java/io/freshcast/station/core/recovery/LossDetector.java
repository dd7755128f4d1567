package io.freshcast.station.core.recovery;

import static java.util.Objects.requireNonNull;

import io.freshcast.station.core.channel.Channel;
import io.freshcast.station.core.channel.Departure;
import io.freshcast.station.core.channel.Sample;
import io.freshcast.station.core.estimate.Estimator;
import io.freshcast.station.core.liveness.LivenessMonitor;
import io.freshcast.station.core.observe.Events;
import io.freshcast.station.core.state.Feed;
import io.freshcast.station.core.state.Ledger;
import io.freshcast.station.core.state.Pair;
import io.freshcast.station.core.state.Transfer;
import io.freshcast.station.core.state.User;
import io.freshcast.station.core.wire.WireFormat;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Follows each packet to its verdict. How depends on its connection's {@link Acks}. */
public final class LossDetector {
  private final long slotNs;
  private final WireFormat format;
  private final Channel channel;
  private final LivenessMonitor liveness;
  private final Verdicts verdicts;

  public LossDetector(
      long slotNs,
      WireFormat format,
      Channel channel,
      Ledger ledger,
      Estimator estimator,
      LivenessMonitor liveness,
      Events events,
      Consumer<Feed> onFeedChanged) {
    this.slotNs = slotNs;
    this.format = format;
    this.channel = channel;
    this.liveness = liveness;
    verdicts = new Verdicts(slotNs, channel, ledger, estimator, liveness, events, onFeedChanged);
  }

  /** Starts to watch a user, which has no connection yet. */
  public void watch(User user) {
    abandon(user);
  }

  /**
   * Starts over for a connection whose handshake took {@code roundTripNs}, or 0 if that is unknown.
   */
  public void onNewConnection(User user, AckMode mode, long roundTripNs) {
    abandon(user);
    UserRecovery recovery = UserRecovery.of(user);
    long guessNs = roundTripNs > 0 ? roundTripNs : channel.latestRttNs();
    recovery.rtt.guess(guessNs);
    recovery.path.forgetClock();
    if (mode == AckMode.POLLED) {
      recovery.acks =
          new PolledAcks(user, recovery, verdicts, new Polling(format, recovery.inFlight, guessNs));
    }
    user.pairs().forEach(pair -> PairRecovery.of(pair).onNewConnection());
  }

  /** Drops a connection's packets without a verdict on the link. */
  public void abandon(User user) {
    UserRecovery recovery = UserRecovery.of(user);
    verdicts.dropAll(recovery);
    recovery.highestReceipt = 0;
    recovery.acks = new EagerAcks(recovery, verdicts, channel, slotNs, format.eagerAckBytes());
  }

  public void onAnnounced(Pair pair, int keyId) {
    PairRecovery.of(pair).onAnnounced(keyId);
  }

  /**
   * Follows a record to a user who waits for it, unless that user cannot read it or has it already.
   */
  public @Nullable SentPacket onSent(Pair pair, SentRecord record) {
    PairRecovery ofPair = PairRecovery.of(pair);
    UserRecovery recovery = UserRecovery.of(pair.user());
    long place = recovery.acks().onAudible(record.sentNs());
    Transfer.Piece piece =
        ofPair.needsAnnouncement(record.keyId()) ? null : pair.feed().transfer().sendTo(pair);
    if (piece == null) {
      return null;
    }
    long deadlineNs = recovery.acks().onAwaited(record);
    double chance = ofPair.chanceOfNext(pair, record.sentNs());
    SentPacket packet = new SentPacket(pair, piece, record, place, deadlineNs, chance);
    ofPair.onSent(packet);
    FeedRecovery.of(pair.feed()).countInFlight(1);
    recovery.packets++;
    recovery.inFlight.add(packet);
    return packet;
  }

  /** Notes a record that a user may hear although it does not wait for it, or a poll. */
  public void onOverheard(User user, long nowNs) {
    Acks.of(user).onAudible(nowNs);
  }

  /**
   * The last record that a polled user was sent asks for an ACK. It is {@code value}, or a poll.
   */
  public void onAsked(
      User user, long number, int depth, Departure departure, @Nullable SentPacket value) {
    Polling polling = requireNonNull(Polling.of(user));
    channel.reserveAnswer(departure, polling.ackBytes(depth));
    polling.onAsked(number, depth, departure, value);
    verdicts.onAsked(UserRecovery.of(user), departure.sentNs());
  }

  /** Times the answer to a welcome. */
  public void onWelcomeAnswered(
      User user, Departure welcome, long rttNs, int ackBytes, long nowNs) {
    channel.onAnswer(
        new Sample(welcome, UserRecovery.of(user).path, rttNs, Sample.NO_CLOCK, ackBytes), nowNs);
  }

  /**
   * Credits what an ACK lists, and returns whether air was kept free for it. Follow it with {@link
   * #detectLosses}.
   */
  public boolean onAck(User user, Ack ack, long nowNs) {
    if (ack.receipts().isEmpty()) {
      return false;
    }
    UserRecovery recovery = UserRecovery.of(user);
    boolean isNews = ack.highest() > recovery.highestReceipt;
    boolean expected = recovery.acks().onAck(ack, isNews, nowNs);
    if (isNews) {
      recovery.highestReceipt = ack.highest();
      liveness.onDelivery(user);
      channel.onDelivery(nowNs);
    }
    return expected;
  }

  /** Gives the verdicts that are due, and returns whether a request has timed out. */
  public boolean detectLosses(User user, long nowNs) {
    return Acks.of(user).detectLosses(nowNs);
  }
}
