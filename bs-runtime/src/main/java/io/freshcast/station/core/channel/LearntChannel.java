package io.freshcast.station.core.channel;

import io.freshcast.station.core.budget.Ceiling;
import org.jspecify.annotations.Nullable;

/**
 * A channel that IP runs over. Each datagram takes its airtime at the learnt rate, and so does each
 * answer that it asks for. The next leaves when those are over, so nothing waits in a queue where
 * it would go stale.
 */
final class LearntChannel implements Channel {
  /**
   * A datagram may leave this early. It bounds a burst, and spares a fast link a timer for each.
   */
  private static final long LEAD_NS = 250_000;

  /** No time is reckoned in steps finer than this. */
  private static final double LEAST_PACKET_NS = 100_000;

  private static final long LONGEST_STALL_NS = 1_000_000_000;

  private static final int FEWEST_CONTENDERS = 3;
  private static final int MOST_CONTENDERS = 64;

  private final QueueEstimate queue = new QueueEstimate();
  private final UplinkLoad uplink = new UplinkLoad();
  private final RateController rate = new RateController(queue, uplink);
  private final Feedback feedback = new Feedback();
  private final Ceiling ceiling;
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

  LearntChannel(Ceiling ceiling) {
    this.ceiling = ceiling;
    updatePacketTime();
  }

  @Override
  public boolean isMeasured() {
    return rate.isMeasured();
  }

  @Override
  public double nsPerByte() {
    return rate.nsPerByte();
  }

  @Override
  public long queueDelayNs() {
    return (long) queue.smoothedNs();
  }

  @Override
  public boolean isContended() {
    return rate.isContended();
  }

  @Override
  public boolean needsFirstSample() {
    return !isMeasured();
  }

  @Override
  public double crossingNs(int downBytes, int upBytes) {
    return latestRttNs / 2.0;
  }

  @Override
  public long latestRttNs() {
    return latestRttNs;
  }

  @Override
  public double costNs(double linkBytes) {
    return Math.max(linkBytes * nsPerByte(), ceiling.packetNs(linkBytes));
  }

  @Override
  public double costNs(int linkBytes, double slots) {
    return Math.max(linkBytes * nsPerByte(), slots * ceiling.slotNs());
  }

  @Override
  public double packetNs() {
    return packetNs;
  }

  @Override
  public boolean isOpen(long nowNs) {
    return freeNs <= nowNs + LEAD_NS;
  }

  @Override
  public long crowdedUntilNs(int helloBytes) {
    return uplink.crowdedUntilNs(helloBytes, rate.nsPerByte());
  }

  @Override
  public long opensNs() {
    return freeNs - LEAD_NS / 2;
  }

  @Override
  public boolean wantsSample() {
    return feedback.isDue() || (rate.isStartingUp() && packetsWait);
  }

  @Override
  public boolean mayAsk(long nowNs) {
    return true;
  }

  @Override
  public double shareCostNs(int linkBytes) {
    return linkBytes * nsPerByte();
  }

  @Override
  public void setPacketsWait(boolean wait) {
    packetsWait = wait;
  }

  @Override
  public Departure depart(long nowNs) {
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

  @Override
  public void spend(Departure departure, int linkBytes) {
    departure.addBytes(linkBytes);
    occupy(linkBytes);
  }

  @Override
  public void reserve(Departure departure, int answers, int linkBytes) {
    departure.addAnswers(answers, linkBytes);
    occupy(answers * linkBytes);
  }

  @Override
  public void reserveAnswer(Departure departure, int linkBytes) {
    reserve(departure, 1, linkBytes);
    occupy((int) (queue.answerWaitNs() / rate.nsPerByte()));
    feedback.onRequest();
  }

  @Override
  public double answerNs(int linkBytes) {
    return linkBytes * nsPerByte() + queue.answerWaitNs();
  }

  @Override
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

  @Override
  public void onAnswer(Sample sample, long nowNs) {
    Departure sent = sample.sent();
    if (sample.rttNs() <= 0) {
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

  @Override
  public void onUntimedAnswer(Departure sent, int linkBytes, long nowNs) {
    rate.onProof((double) (nowNs - sent.sentNs) / (sent.bytes + linkBytes));
    updatePacketTime();
  }

  @Override
  public void onDelivery(long nowNs) {
    if (feedback.endSilence() && latest != null) {
      freeNs = Math.min(freeNs, Math.max(nowNs, latest.answeredNs()));
    }
  }

  @Override
  public void onUnanswered(Departure sent, double surprise, long nowNs) {
    long stallNs = surprise > 0 ? feedback.onUnanswered(sent, surprise, nowNs) : 0;
    if (stallNs > 0) {
      freeNs = Math.max(freeNs, nowNs + Math.min(stallNs, longestStallNs()));
    }
  }

  private long longestStallNs() {
    return Math.max(LONGEST_STALL_NS, (long) (4 * packetNs()));
  }

  private void updatePacketTime() {
    packetNs = Math.max(LEAST_PACKET_NS, costNs(packetBytes));
  }

  private void occupy(int linkBytes) {
    givenBytes += linkBytes;
    freeNs += (long) (linkBytes * rate.nsPerByte());
  }
}
