package io.freshcast.station.core.policy;

import io.freshcast.station.core.channel.Channel;
import io.freshcast.station.core.estimate.LinkEstimate;
import io.freshcast.station.core.estimate.RateEstimate;
import io.freshcast.station.core.recovery.Acks;
import io.freshcast.station.core.recovery.Belief;
import io.freshcast.station.core.recovery.PairRecovery;
import io.freshcast.station.core.recovery.SentPacket;
import io.freshcast.station.core.recovery.UserRecovery;
import io.freshcast.station.core.state.Pair;
import io.freshcast.station.core.state.Transfer;

/**
 * The Whittle index on a learnt channel, where the time of a packet takes the place of the slot and
 * most packets are never acknowledged on their own.
 *
 * <p>It is averaged over the versions that the user may hold, and divided by the value's airtime. A
 * repeat is worth less, because news will come by itself after a time τ: an ACK, or the next
 * change. Let P be the chance that the user lacks the value, A the expected AoS, and q the chance
 * of success. Sending now rather than after τ gains q·A·τ, and wastes a packet with a chance of
 * 1−P. So the index of a repeat is at most q·A·τ/(1−P). That is derived; τ's constants were found
 * by experiment on the simulator's sweep.
 */
final class BeliefScore extends IndexScore {
  /** An unconfirmed value always has some worth, so that it is not forgotten. */
  private static final double LEAST_INDEX = 1e-9;

  /** A poll comes after about so many packet times, and so many more for each user who waits. */
  private static final double POLL_PACKETS = 16;

  private static final double POLL_PACKETS_FOR_EACH = 12;

  private final Belief belief = new Belief();
  private final Channel channel;

  // What the last call of weigh found. Times are in packet times.
  private double lack;
  private double aos;
  private double expectedIndex;

  BeliefScore(long slotNs, Channel channel) {
    super(slotNs);
    this.channel = channel;
  }

  @Override
  double index(Pair pair, long nowNs) {
    weigh(pair, nowNs);
    LinkEstimate link = LinkEstimate.of(pair.user());
    double q = link.chance(nowNs) / link.p();
    double index = expectedIndex * q * q;
    if (UserRecovery.of(pair.user()).witness().lags()) {
      // Staleness that its own path causes must not win it air from the others.
      index = Math.min(index, indexIfAllArrived(pair, nowNs));
    }
    if (isRepeat(pair)) {
      index = Math.min(index, gainPerAos(pair, nowNs) * aos / Math.max(1e-3, 1 - lack));
    }
    double patience = WhittleScore.patience(pair.user(), PairRecovery.of(pair).misses());
    return Math.max(LEAST_INDEX, index * patience / cost(pair.feed().transfer()));
  }

  /** The index that a pair would have if all that is on its way had already arrived. */
  private double indexIfAllArrived(Pair pair, long nowNs) {
    SentPacket newest = PairRecovery.of(pair).newestInFlight();
    long sinceNs =
        newest != null && newest.chance() > 0
            ? newest.version().supersededNs()
            : pair.staleSinceNs();
    double perPacket = 1 / channel.packetNs();
    return sinceNs > nowNs
        ? 0
        : IndexTable.of(LinkEstimate.of(pair.user()))
            .at((long) ((nowNs - sinceNs) * perPacket + 1.5), quietNs(pair, nowNs) * perPacket);
  }

  /** Works out {@link #lack}, {@link #aos} and {@link #expectedIndex}. */
  void weigh(Pair pair, long nowNs) {
    double perPacket = 1 / channel.packetNs();
    IndexTable table = IndexTable.of(LinkEstimate.of(pair.user()));
    double a = quietNs(pair, nowNs) * perPacket;
    long arrivalNs = nowNs + Acks.of(pair.user()).pathDelayNs();
    lack = 0;
    aos = 0;
    expectedIndex = 0;
    for (belief.of(pair); belief.next(); ) {
      if (belief.sinceNs() <= nowNs) {
        double s = (arrivalNs - belief.sinceNs()) * perPacket + 1;
        lack += belief.chance();
        aos += belief.chance() * s;
        expectedIndex += belief.chance() * table.at((long) (s + 0.5), a);
      }
    }
  }

  double lack() {
    return lack;
  }

  double aos() {
    return aos;
  }

  double expectedIndex() {
    return expectedIndex;
  }

  /** The airtime of a value, in packet times. */
  double cost(Transfer transfer) {
    return channel.costNs(transfer.linkBytes(), transfer.slots()) / channel.packetNs();
  }

  /** Whether the value on offer may have reached the user already. */
  static boolean isRepeat(Pair pair) {
    return isInFlight(pair) || pair.feed().version().equals(pair.presumption().likely());
  }

  /** Whether a packet is on its way that would give the user the value on offer. */
  static boolean isInFlight(Pair pair) {
    SentPacket newest = PairRecovery.of(pair).newestInFlight();
    return newest != null && newest.chance() > 0 && newest.version().equals(pair.feed().version());
  }

  /** The q·τ of a repeat. */
  double gainPerAos(Pair pair, long nowNs) {
    PairRecovery recovery = PairRecovery.of(pair);
    SentPacket newest = recovery.newestInFlight();
    double packetNs = channel.packetNs();
    double roundTripNs = (double) UserRecovery.of(pair.user()).roundTripNs();
    boolean answerComes = newest != null && Acks.of(pair.user()).awaitsAnswerOn(newest);
    double newsNs =
        answerComes
            ? roundTripNs
            : roundTripNs
                + packetNs * (POLL_PACKETS + POLL_PACKETS_FOR_EACH * pair.feed().waiting());
    return recovery.chanceOfNext(pair, nowNs) * Math.min(newsNs, quietNs(pair, nowNs)) / packetNs;
  }

  /** The expected time until the topic changes. One that has been quiet for long will stay so. */
  double quietNs(Pair pair, long nowNs) {
    double meanNs = (RateEstimate.of(pair.topic()).quietSlots() + 1) * slotNs;
    return Math.max(meanNs, (nowNs - pair.topic().latestVersion().createdNs()) / 2.0);
  }
}
