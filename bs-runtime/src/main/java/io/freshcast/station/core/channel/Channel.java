package io.freshcast.station.core.channel;

import io.freshcast.protocol.radio.RadioParameters;
import io.freshcast.station.core.budget.Ceiling;
import io.freshcast.station.core.link.LinkParameters;

/**
 * The station's picture of the one half-duplex channel, which says when the next datagram may
 * leave.
 */
public sealed interface Channel permits SlottedChannel, LearntChannel, TurnTakingChannel {
  /** Picks the kind of channel. */
  static Channel of(Ceiling ceiling, LinkParameters link, boolean strictSlots) {
    RadioParameters radio = link.radio();
    if (radio != null) {
      return new TurnTakingChannel(ceiling, radio);
    }
    return strictSlots ? new SlottedChannel(ceiling) : new LearntChannel(ceiling);
  }

  /** Whether any answer has been timed. */
  boolean isMeasured();

  /** Whether it has no rate yet, so that even a rough round trip is better than none. */
  default boolean needsFirstSample() {
    return false;
  }

  /** Whether a datagram may still wait to go on the air long after it was handed over. */
  default boolean mayHideDatagrams() {
    return false;
  }

  /** The learnt pace, or 0 if there is nothing to learn. */
  double nsPerByte();

  /** The bytes that the channel carries in a time. */
  default double bytesIn(double timeNs) {
    return timeNs / nsPerByte();
  }

  /** The bytes that take as long as a frame's preamble, or 0 if that is not known. */
  default double preambleBytes() {
    return 0;
  }

  /** Whether one more value in a datagram is always better than a datagram of its own. */
  default boolean alwaysGainsByPacking() {
    return false;
  }

  /**
   * For how long after a datagram has left, one that comes up may have set out before it arrived.
   */
  double crossingNs(int downBytes, int upBytes);

  /** The longest that the station holds back while a crowd leaves it unanswered. */
  default long longestBackOffNs() {
    return Math.max(4_000_000_000L, (long) (32 * packetNs()));
  }

  /** The recent delay of a datagram beyond that of its path. */
  long queueDelayNs();

  /** Whether someone else's traffic keeps the queue full. */
  boolean isContended();

  /** The latest round trip of any user, or 0. */
  long latestRttNs();

  /** The time that a packet takes of the channel, or of the budget if that is more. */
  double costNs(double linkBytes);

  /** The same for a value of so many bytes, which takes so many slots of the budget. */
  double costNs(int linkBytes, double slots);

  /** The time of a usual packet. It is to a learnt channel what the slot is to the paper's. */
  double packetNs();

  boolean isOpen(long nowNs);

  /** Until when agents are taken to fill most of the channel unasked, as in a crowd's hellos. */
  long crowdedUntilNs(int helloBytes);

  long opensNs();

  /** Whether the next packet should ask for an ACK, for the sake of the rate. */
  boolean wantsSample();

  /** Whether a packet that leaves now may ask for an answer. */
  boolean mayAsk(long nowNs);

  /** What so many bytes count against an {@link AirShare}. */
  double shareCostNs(int linkBytes);

  /** Says whether anything was left waiting for the channel. */
  void setPacketsWait(boolean wait);

  /** Begins a datagram. */
  Departure depart(long nowNs);

  /** Adds bytes to a datagram. */
  void spend(Departure departure, int linkBytes);

  /** Leaves room for so many answers to a datagram, of so many bytes each. */
  void reserve(Departure departure, int answers, int linkBytes);

  /** Leaves room for the answer to a request, and for the wait that such answers usually have. */
  void reserveAnswer(Departure departure, int linkBytes);

  /** The time that the answer to a request takes of the channel. */
  double answerNs(int linkBytes);

  /**
   * Takes a datagram that came unasked. It held up the station's own for as long as the two
   * overlapped. The station still gets its turn among those who contend, so no uplink can silence
   * it.
   */
  void onUnasked(int linkBytes, int contenders, long nowNs);

  /** Takes the answer to a datagram. */
  void onAnswer(Sample sample, long nowNs);

  /** Takes an answer that was held up for an unknown time. It bounds the rate, and no more. */
  void onUntimedAnswer(Departure sent, int linkBytes, long nowNs);

  /** Takes any proof that the channel delivers, which ends a stall even if it cannot be timed. */
  void onDelivery(long nowNs);

  /**
   * Takes a request that has timed out.
   *
   * @param surprise minus the logarithm of the chance that it would, on a working channel
   */
  void onUnanswered(Departure sent, double surprise, long nowNs);

  /** The same, with the request's path. A path that lags says nothing of the channel. */
  default void onUnanswered(Departure sent, PathDelay path, double surprise, long nowNs) {
    onUnanswered(sent, surprise, nowNs);
  }
}
