package io.freshcast.station.core.channel;

import io.freshcast.station.core.budget.Ceiling;
import io.freshcast.station.core.channel.CrossCheck.Verdict;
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
  private final CrossCheck crossCheck = new CrossCheck();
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
    if (isSilentForAll()) {
      // The queue may be growing fast, so only one request leaves between two pauses.
      stall(feedback.stallNs(departure.sentNs), departure.sentNs);
    }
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
    boolean counts = tellsOfSharedQueue(sample, nowNs);
    long queueNs = counts ? rate.sample(sample, givenBytes, packetBytes, nowNs) : 0;
    updatePacketTime();
    if (sent == latest) {
      latestAnswered = true;
      freeNs = Math.min(freeNs, nowNs); // all that was sent is through
    } else if (freeNs > nowNs && rate.nsPerByte() < before) {
      freeNs = nowNs + (long) ((freeNs - nowNs) * rate.nsPerByte() / before);
    }
    if (counts) {
      feedback.onAnswer(rate);
      Witness path = sample.path().witness();
      if (queue.standsOnOnePath() && crossCheck.hasQuickerThan(path)) {
        crossCheck.pollOtherThan(path);
      }
    }
    if (queueNs > 0) {
      long sinceNs = (long) ((givenBytes - sent.bytesBefore) * rate.nsPerByte());
      freeNs =
          Math.max(freeNs, Math.min(sent.sentNs + queueNs + sinceNs, nowNs + 4 * longestStallNs()));
    }
  }

  /** Checks a sample against the other paths, and returns whether rate control is to have it. */
  private boolean tellsOfSharedQueue(Sample sample, long nowNs) {
    Departure sent = sample.sent();
    Witness path = sample.path().witness();
    double airNs = sent.exchangeBytes(sample.answerBytes()) * nsPerByte();
    double delayNs = Math.max(0, sample.rttNs() - airNs);
    boolean metOwnQueue = delayNs > 2 * packetNs && expectsQueue(sent, path);
    if (metOwnQueue || rate.waitedForAgents(sample)) {
      return true; // the delay has a known cause, so it says nothing about this path
    }
    double unitNs = Math.max(airNs, packetBytes * nsPerByte());
    boolean lagged = path.lags();
    Verdict verdict = crossCheck.judge(path, sent.sentNs, delayNs, unitNs, nowNs);
    if (path.lags() && !lagged) {
      queue.limitNoise(crossCheck.quickestNs());
    }
    if (verdict == Verdict.PROMPT) {
      feedback.onPromptAnswer();
      return true;
    }
    pollWitnessIfDue(path);
    if (path.lags() && delayNs <= 2 * path.usualNs()) {
      feedback.endSilence(); // the channel works, so the others' silence is their own
    }
    if (verdict == Verdict.SHARED && feedback.hasMissedWellAfter(sent)) {
      queue.confirm();
    }
    // When a crowd joins, answers wait for each other, so a path may seem slow that is not.
    return verdict == Verdict.SHARED || (!path.keepsLagging() && queue.corroborates(sample));
  }

  /** Whether the station's own sending explains a delay, so that it needs no witness. */
  private boolean expectsQueue(Departure sent, Witness path) {
    return rate.expectsQueue(sent) && !path.lags() && !crossCheck.wasOvertaken(sent.sentNs);
  }

  private void pollWitnessIfDue(Witness path) {
    if (feedback.takeWitnessPoll()) {
      crossCheck.pollOtherThan(path);
    }
  }

  @Override
  public void onUntimedAnswer(Departure sent, int linkBytes, long nowNs) {
    rate.onProof((double) (nowNs - sent.sentNs) / (sent.bytes + linkBytes));
    updatePacketTime();
  }

  @Override
  public void onDelivery(long nowNs) {
    // What arrived may have left before a queue built up, so it does not show that all is well.
    boolean mayBeQueued = crossCheck.isInDoubt() || isSilentForAll();
    if (!mayBeQueued && feedback.endSilence() && latest != null) {
      freeNs = Math.min(freeNs, Math.max(nowNs, latest.answeredNs()));
    }
  }

  @Override
  public void onUnanswered(Departure sent, double surprise, long nowNs) {
    stall(surprise > 0 ? feedback.onUnanswered(sent, surprise, nowNs) : 0, nowNs);
  }

  @Override
  public void onUnanswered(Departure sent, PathDelay path, double surprise, long nowNs) {
    if (path.witness().lags()) {
      pollWitnessIfDue(path.witness());
      return;
    }
    crossCheck.onUnanswered(path.witness(), surprise);
    boolean wasDeep = feedback.isSilenceDeep();
    onUnanswered(sent, surprise, nowNs);
    if (feedback.isSilenceDeep() && !wasDeep && !expectsQueue(sent, path.witness())) {
      crossCheck.pollUnheard(); // one prompt answer would end the stall
    }
  }

  /** Whether the silence is too deep for chance, and is not just some users' own. */
  private boolean isSilentForAll() {
    return feedback.isSilenceDeep() && crossCheck.areHeldUp();
  }

  private void stall(long stallNs, long nowNs) {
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
