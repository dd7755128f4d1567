package io.freshcast.station.core.recovery;

import io.freshcast.station.core.channel.Departure;
import io.freshcast.station.core.state.Pair;
import io.freshcast.station.core.state.Transfer;
import io.freshcast.station.core.state.Version;
import org.jspecify.annotations.Nullable;

/** One packet on its way to one user. */
public final class SentPacket {
  /** No packet is taken to be surer than this, so that a link that turns bad is not trusted. */
  private static final double MOST_CHANCE = 0.999;

  final Pair pair;
  final long number;
  final int keyId;
  final Departure departure;
  final long sentNs;

  /** When it is given up, if its user acknowledges unasked. */
  final long deadlineNs;

  /** If its user is polled, its place among the records that the user may have heard. */
  final long place;

  boolean acknowledged;

  /** It was taken for lost before its deadline, because a later packet was acknowledged. */
  boolean overtaken;

  // The pair's recovery state writes these.
  @Nullable SentPacket next;
  @Nullable SentPacket previous;

  private final Version version;
  private final Transfer.Piece piece;
  private double chance;

  SentPacket(
      Pair pair,
      Transfer.Piece piece,
      SentRecord record,
      long place,
      long deadlineNs,
      double chance) {
    this.pair = pair;
    this.place = place;
    this.deadlineNs = deadlineNs;
    this.chance = Math.min(MOST_CHANCE, chance);
    number = record.number();
    keyId = record.keyId();
    this.piece = piece;
    departure = record.departure();
    sentNs = record.sentNs();
    version = pair.feed().version();
  }

  public Pair pair() {
    return pair;
  }

  public Version version() {
    return version;
  }

  public Transfer.Piece piece() {
    return piece;
  }

  /** The same pair's next packet in flight. */
  public @Nullable SentPacket next() {
    return next;
  }

  /** The chance that it delivered the value, if earlier copies did not. */
  public double chance() {
    return chance;
  }

  /** Its request has timed out. This is Bayes' rule, with u the chance that an answer gets back. */
  void onUnanswered(double u) {
    chance *= (1 - u) / (1 - chance * u);
  }
}
