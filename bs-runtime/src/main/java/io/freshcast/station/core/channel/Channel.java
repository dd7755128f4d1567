package io.freshcast.station.core.channel;

import org.jspecify.annotations.Nullable;

/**
 * The station's picture of the one half-duplex channel. Each datagram takes its airtime at the
 * learnt rate, and so does each answer that it asks for. The next leaves when those are over, so
 * nothing waits in a queue where it would go stale.
 *
 * <p>With strict slots it learns nothing and is always open: the operator's budget is the channel.
 */
public final class Channel {
  /**
   * A datagram may leave this early. It bounds a burst, and spares a fast link a timer for each.
   */
  private static final long LEAD_NS = 250_000;

  /** No time is reckoned in steps finer than this. */
  private static final double LEAST_PACKET_NS = 100_000;

  private static final long LONGEST_STALL_NS = 1_000_000_000;

  private static final int FEWEST_CONTENDERS = 3;
  private static final int MOST_CONTENDERS = 64;

  private static final Departure UNTIMED = new Departure(0, 0, 0, 0, 0, false, false);

  private final QueueEstimate queue = new QueueEstimate();
  private final UplinkLoad uplink = new UplinkLoad();
  private final RateController rate = new RateController(queue, uplink);
  private final Feedback feedback = new Feedback();
  private final Airtime airtime;
  private final boolean learns;
  private long freeNs;
  private long busySinceNs;
  private long lastUplinkNs;
  private long givenBytes;
  private double packetBytes = 200;
  private double packetNs;
  private @Nullable Departure latest;
  private boolean latestAnswered;
  private boolean packetsWait;

  private long latestRttNs;

  public Channel(Airtime airtime, boolean learns) {
    this.airtime = airtime;
    this.learns = learns;
    updatePacketTime();
  }

  public boolean learns() {
    return learns;
  }

  /** Whether any answer has been timed. */
  public boolean isMeasured() {
    return rate.isMeasured();
  }

  public double nsPerByte() {
    return learns ? rate.nsPerByte() : 0;
  }

  /** The recent delay of a datagram beyond that of its path. */
  public long queueDelayNs() {
    return (long) queue.smoothedNs();
  }

  /** Whether someone else's traffic keeps the queue full. */
  public boolean isContended() {
    return rate.isContended();
  }

  /** The latest round trip of any user, or 0. */
  public long latestRttNs() {
    return latestRttNs;
  }

  /** The time that a packet takes of the channel, or of the budget if that is more. */
  public double costNs(double linkBytes) {
    return Math.max(linkBytes * nsPerByte(), airtime.packetNs(linkBytes));
  }

  /** The same for a value of so many bytes, which takes so many slots of the budget. */
  public double costNs(int linkBytes, double slots) {
    return Math.max(linkBytes * nsPerByte(), slots * airtime.slotNs());
  }

  /** The time of a usual packet. It is to a learnt channel what the slot is to the paper's. */
  public double packetNs() {
    return packetNs;
  }

  public boolean isOpen(long nowNs) {
    return freeNs <= nowNs + LEAD_NS;
  }

  /** Until when agents are taken to fill most of the channel unasked, as in a crowd's hellos. */
  public long crowdedUntilNs() {
    return uplink.crowdedUntilNs(rate.nsPerByte());
  }

  public long opensNs() {
    return freeNs - LEAD_NS / 2;
  }

  /** Whether the next packet should ask for an ACK, for the sake of the rate. */
  public boolean wantsSample() {
    return learns && (feedback.isDue() || (rate.isStartingUp() && packetsWait));
  }

  /** Says whether anything was left waiting for the channel. */
  public void setPacketsWait(boolean wait) {
    packetsWait = wait;
  }

  /** Begins a datagram. */
  public Departure depart(long nowNs) {
    if (!learns) {
      return UNTIMED;
    }
    packetBytes += latest == null ? 0 : (latest.bytes - packetBytes) / 16;
    updatePacketTime();
    // The idle time must cover a learnt rate that is too high by half.
    boolean alone =
        latest == null
            || latestAnswered
            || nowNs - latest.answeredNs()
                >= packetNs() + (latest.answeredNs() - busySinceNs) / 2.0;
    latestAnswered = false;
    feedback.onDeparture();
    if (freeNs < nowNs) {
      busySinceNs = nowNs;
      freeNs = nowNs;
    }
    boolean waited = packetsWait && (!alone || rate.isStartingUp());
    latest =
        new Departure(nowNs, freeNs, rate.nsPerByte(), givenBytes, uplink.bytes(), waited, alone);
    return latest;
  }

  /** Adds bytes to a datagram. */
  public void spend(Departure departure, int linkBytes) {
    if (learns) {
      departure.bytes += linkBytes;
      occupy(linkBytes);
    }
  }

  /** Leaves room for so many answers to a datagram, of so many bytes each. */
  public void reserve(Departure departure, int answers, int linkBytes) {
    if (learns) {
      departure.answers += answers;
      departure.answerBytes += answers * linkBytes;
      occupy(answers * linkBytes);
    }
  }

  /** Leaves room for the answer to a request, and for the wait that such answers usually have. */
  public void reserveAnswer(Departure departure, int linkBytes) {
    reserve(departure, 1, linkBytes);
    occupy((int) (queue.answerWaitNs() / rate.nsPerByte()));
    feedback.onRequest();
  }

  /** The time that the answer to a request takes of the channel. */
  public double answerNs(int linkBytes) {
    return linkBytes * nsPerByte() + queue.answerWaitNs();
  }

  /**
   * Takes a datagram that came unasked. It held up the station's own for as long as the two
   * overlapped. The station still gets its turn among those who contend, so no uplink can silence
   * it.
   */
  public void onUnasked(int linkBytes, int contenders, long nowNs) {
    long fromNs =
        Math.max(nowNs - (long) (linkBytes * nsPerByte()), Math.max(busySinceNs, lastUplinkNs));
    long overlapNs = Math.min(nowNs, freeNs) - fromNs;
    if (overlapNs > 0) {
      double turn = 1.0 / (1 + Math.min(Math.max(contenders, FEWEST_CONTENDERS), MOST_CONTENDERS));
      occupy((int) ((1 - turn) * overlapNs / nsPerByte()));
    }
    lastUplinkNs = nowNs;
    uplink.add(linkBytes, nowNs);
    rate.onUplink(nowNs);
    updatePacketTime();
  }

  /** Takes the answer to a datagram. */
  public void onAnswer(Sample sample, long nowNs) {
    Departure sent = sample.sent();
    if (!learns || sample.rttNs() <= 0) {
      return;
    }

    latestRttNs = sample.rttNs();
    double before = rate.nsPerByte();
    long queueNs = rate.sample(sample, givenBytes, packetBytes, nowNs);
    updatePacketTime();
    if (sent == latest) {
      latestAnswered = true;
      freeNs = Math.min(freeNs, nowNs); // all that was sent is through
    } else if (freeNs > nowNs && rate.nsPerByte() < before) {
      freeNs = nowNs + (long) ((freeNs - nowNs) * rate.nsPerByte() / before);
    }
    feedback.onAnswer(rate);
    if (queueNs > 0) {
      long sinceNs = (long) ((givenBytes - sent.bytesBefore) * rate.nsPerByte());
      freeNs =
          Math.max(freeNs, Math.min(sent.sentNs + queueNs + sinceNs, nowNs + 4 * longestStallNs()));
    }
  }

  /** Takes an answer that was held up for an unknown time. It bounds the rate, and no more. */
  public void onUntimedAnswer(Departure sent, int linkBytes, long nowNs) {
    if (learns) {
      rate.onProof((double) (nowNs - sent.sentNs) / (sent.bytes + linkBytes));
      updatePacketTime();
    }
  }

  /** Takes any proof that the channel delivers, which ends a stall even if it cannot be timed. */
  public void onDelivery(long nowNs) {
    if (feedback.endSilence() && latest != null) {
      freeNs = Math.min(freeNs, Math.max(nowNs, latest.answeredNs()));
    }
  }

  /**
   * Takes a request that has timed out.
   *
   * @param surprise minus the logarithm of the chance that it would, on a working channel
   */
  public void onUnanswered(Departure sent, double surprise, long nowNs) {
    long stallNs = learns && surprise > 0 ? feedback.onUnanswered(sent, surprise, nowNs) : 0;
    if (stallNs > 0) {
      freeNs = Math.max(freeNs, nowNs + Math.min(stallNs, longestStallNs()));
    }
  }

  private long longestStallNs() {
    return Math.max(LONGEST_STALL_NS, (long) (4 * packetNs()));
  }

  private void updatePacketTime() {
    packetNs = learns ? Math.max(LEAST_PACKET_NS, costNs(packetBytes)) : (double) airtime.slotNs();
  }

  private void occupy(int linkBytes) {
    givenBytes += linkBytes;
    freeNs += (long) (linkBytes * rate.nsPerByte());
  }
}
