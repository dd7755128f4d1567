package io.freshcast.station.core.policy;

import io.freshcast.station.core.channel.Channel;
import io.freshcast.station.core.link.LinkParameters;
import io.freshcast.station.core.recovery.Acks;
import io.freshcast.station.core.recovery.PairRecovery;
import io.freshcast.station.core.recovery.SentPacket;
import io.freshcast.station.core.recovery.UserRecovery;
import io.freshcast.station.core.state.Attachment;
import io.freshcast.station.core.state.Feed;
import io.freshcast.station.core.state.Pair;
import io.freshcast.station.core.state.Transfer;
import io.freshcast.station.core.state.Version;
import io.freshcast.station.core.timer.TimerHeap;
import io.freshcast.station.core.wire.WireFormat;
import org.jspecify.annotations.Nullable;

/**
 * The default policy on a learnt channel. It ranks feeds by {@link BeliefScore}, and puts a price
 * on air, against which it weighs a repeat, an ACK, or one more value in a datagram.
 *
 * <p>While feeds compete, the price is the runner-up's score. Idle air has a price too: what is
 * sent may delay the next change, which comes with a chance ρ in a packet time, and a copy must
 * save a fair part of the d²/2 that a prompt delivery costs anyway, with d the delay one way. The
 * form is derived, and the constants were found by experiment on the simulator's sweep.
 */
final class WhittlePolicy implements Policy {
  /** Idle air costs the first of these times d², and the second times ρ. */
  private static final double LEAST_SAVING = 0.1;

  private static final double LOAD_PRICE = 2;

  /** Below 1, because a loss that an ACK reveals must still be repaired. */
  private static final double ACK_WORTH = 0.7;

  /** The load is averaged over about so many packet times. */
  private static final double LOAD_MEMORY = 200;

  /** A value that nobody can confirm any more is sent again within so many packet times. */
  private static final double RESEND_PACKETS = 256;

  /** A feed whose repeat is not worth the air yet. */
  private static final class Resting extends TimerHeap.Entry {
    static final Attachment<Feed, Resting> KEY = Attachment.on(Feed.class);
    final Feed feed;
    long sentNs;
    @Nullable Version sent;

    Resting(Feed feed) {
      this.feed = feed;
    }
  }

  private final TimerHeap<Resting> resting = new TimerHeap<>();
  private final boolean hasDutyCycle;
  private final int headerBytes;
  private final Channel channel;
  private final BeliefScore score;
  private final Ranking ranking;

  /** ρ: the recent share of the air that first copies took. */
  private double load;

  private long sentNs;

  /** The number of values sent at that time, and the sum of their indices. */
  private int packed;

  private double packedIndex;

  WhittlePolicy(long slotNs, LinkParameters link, WireFormat format, Channel channel, int limit) {
    hasDutyCycle = link.hasDutyCycle();
    headerBytes = format.datagramOverheadBytes();
    this.channel = channel;
    score = new BeliefScore(slotNs, channel);
    ranking = new Ranking(score, channel, Ranking.Rescoring.NOW_AND_THEN, limit);
  }

  @Override
  public void onFeedChanged(Feed feed) {
    Resting known = Resting.KEY.find(feed);
    resting.cancel(known != null ? known : Resting.KEY.set(feed, new Resting(feed)));
    ranking.onFeedChanged(feed);
  }

  @Override
  public boolean isEmpty() {
    return ranking.isEmpty();
  }

  @Override
  public long nextNs() {
    return resting.nextNs();
  }

  @Override
  public @Nullable Feed choose(long nowNs) {
    while (resting.nextNs() <= nowNs) {
      onFeedChanged(resting.first().feed);
    }
    for (Feed best; (best = ranking.choose(nowNs)) != null; ) {
      long worthNs = worthSendingNs(best, nowNs);
      if (worthNs <= nowNs) {
        return best;
      }
      ranking.forget(best);
      resting.set(Resting.KEY.get(best), worthNs);
    }
    return null;
  }

  @Override
  public void onSent(Feed feed, long nowNs) {
    Resting record = Resting.KEY.get(feed);
    Transfer transfer = feed.transfer();
    double cost = transfer.perPacket(score.cost(transfer));
    boolean wasCopy = transfer.nextIsCopy() && feed.version().equals(record.sent);
    load = load(nowNs) + (wasCopy ? 0 : cost / LOAD_MEMORY);
    packed = (nowNs == sentNs ? packed : 0) + 1;
    packedIndex = (nowNs == sentNs ? packedIndex : 0) + ranking.bestScore() * cost;
    sentNs = nowNs;
    record.sent = feed.version();
    record.sentNs = nowNs;
    if (transfer.nextIsCopy()) {
      // A copy in the same datagram would share its fate.
      ranking.forget(feed);
      resting.set(record, nowNs + (long) (channel.packetNs() * Math.min(1, cost) / 2));
    }
  }

  /**
   * An ACK is worth the index that would be left if the packet were lost, times the chance of that,
   * and of the value lasting until the ACK comes.
   */
  @Override
  public boolean isWorthAsking(Feed feed, double ackNs, long nowNs) {
    Pair pair = feed.pair(0);
    double delivers = PairRecovery.of(pair).chanceOfNext(pair, nowNs);
    if (delivers == 0) {
      return false; // no answer could end the wait
    }
    if (UserRecovery.of(pair.user()).witness().keepsLagging()) {
      return false; // its answer would come late, when the air is another user's
    }
    score.weigh(pair, nowNs);
    double lost = 1 - delivers;
    double weight = pair.weight();
    double price =
        Math.max(
            ranking.runnerUpScore(), weight * idlePrice(pair, nowNs) / score.cost(feed.transfer()));
    double lasts =
        Math.exp(-UserRecovery.of(pair.user()).roundTripNs() / score.quietNs(pair, nowNs));
    return ACK_WORTH * lasts * weight * lost * score.expectedIndex()
        >= price * ackNs / channel.packetNs();
  }

  /**
   * A record of r bytes delays those before it in the datagram by r, and brings itself and all that
   * wait behind it forward by a header. Each delay is weighed by the index.
   */
  @Override
  public boolean isWorthPacking(Feed feed, long nowNs) {
    if (nowNs != sentNs || channel.alwaysGainsByPacking()) {
      return true;
    }
    int recordBytes = feed.transfer().linkBytes() - headerBytes;
    double index = ranking.bestScore() * score.cost(feed.transfer());
    return packedIndex * recordBytes
        <= index * ranking.size() * (headerBytes + channel.preambleBytes());
  }

  /** When a feed will be worth the air even if nothing else wants it. */
  private long worthSendingNs(Feed feed, long nowNs) {
    long sinceSentNs = nowNs - Resting.KEY.get(feed).sentNs;
    double packetNs = channel.packetNs();
    double price = idlePrice(feed.inTurn(0), nowNs) * feed.inTurn(0).weight() * feed.audienceSize();
    double gain = 0;
    double slope = 0;
    boolean confirmable = true;
    for (int i = 0; i < feed.waiting(); i++) {
      Pair pair = feed.inTurn(i);
      if (!BeliefScore.isRepeat(pair) || (hasDutyCycle && wentUnanswered(pair))) {
        return nowNs;
      }
      confirmable &= BeliefScore.isInFlight(pair);
      UserRecovery recovery = UserRecovery.of(pair.user());
      if (recovery.isClean() || recovery.witness().keepsLagging()) {
        // Nothing is repeated blindly where nothing is lost, or where a delay can pass for a loss.
        continue;
      }
      score.weigh(pair, nowNs);
      double gainPerAos = pair.weight() * score.gainPerAos(pair, nowNs);
      gain += gainPerAos * score.aos();
      slope += gainPerAos * score.lack();
      if (gain >= price && sinceSentNs > 0) {
        return nowNs;
      }
    }
    // A fade ends and a quiet topic gets quieter, so the gain may rise faster than it does now.
    double waitNs =
        Math.min((price - gain) / slope * packetNs, Math.max(packetNs, 2.0 * sinceSentNs));
    if (!confirmable) {
      waitNs = Math.min(waitNs, RESEND_PACKETS * packetNs - sinceSentNs);
      if (waitNs <= 0) {
        return nowNs;
      }
    }
    return nowNs + (long) Math.max(waitNs, packetNs / 4);
  }

  /**
   * Under a duty cycle a repeat costs little more than the poll that would ask about it, and comes
   * far sooner.
   */
  private static boolean wentUnanswered(Pair pair) {
    Acks acks = Acks.of(pair.user());
    SentPacket newest = PairRecovery.of(pair).newestInFlight();
    return newest != null
        && acks.unanswered() > 0
        && !acks.awaitsAnswerOn(newest)
        && pair.feed().audienceSize() == 1;
  }

  /** The price of sending a pair's value on idle air, for each unit of weight in its audience. */
  private double idlePrice(Pair pair, long nowNs) {
    double cost = score.cost(pair.feed().transfer());
    double d = Math.max(1, cost) + Acks.of(pair.user()).oneWayNs() / channel.packetNs();
    double quiet = Math.max(1, score.quietNs(pair, nowNs) / channel.packetNs());
    return LEAST_SAVING * d * Math.min(d, quiet)
        + LOAD_PRICE * load(nowNs) * cost * Math.max(1, cost);
  }

  private double load(long nowNs) {
    return load * Math.exp(-(nowNs - sentNs) / (LOAD_MEMORY * channel.packetNs()));
  }
}
