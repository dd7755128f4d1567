package io.freshcast.station.core.channel;

import io.freshcast.protocol.radio.RadioParameters;
import io.freshcast.station.core.budget.Ceiling;
import org.jspecify.annotations.Nullable;

/**
 * A channel behind a modem, which hides a deep buffer and a long turnaround. The ends take turns. A
 * datagram asks one agent at most, and the next leaves when the answer has come or is overdue. So
 * the buffer is empty after each answer, and one is asked for in every few datagrams.
 *
 * <p>A datagram that asks nothing is given the time that it would have taken in an exchange. Let a
 * usual exchange have b bytes and take t, turnarounds included. A frame of x bytes is given t·x/b,
 * and at least t/2. However t is split between bytes and turnaround, that is no less than the frame
 * takes.
 */
final class TurnTakingChannel implements Channel {
  private static final int MOST_WITHOUT_REQUEST = 3;
  private static final int FIRST_EXCHANGE_BYTES = 160;

  /** About 1,200 bit/s. It only has to do until the first answer. */
  private static final double FIRST_EXCHANGE_NS = 1.5e9;

  private static final double MOST_FIRST_DEVIATION_NS = 8e9;

  /** The means are over about so many answers. */
  private static final int MEMORY = 8;

  private final Ceiling ceiling;
  private final RadioParameters radio;
  private final UplinkLoad uplink = new UplinkLoad();
  private int samples;
  private double exchangeBytes = FIRST_EXCHANGE_BYTES;
  private double exchangeNs;

  /**
   * The mean amount by which an exchange differs from what was expected, and that by which it is
   * later.
   */
  private double deviationNs;

  private double latenessNs;
  private double packetBytes = FIRST_EXCHANGE_BYTES / 2.0;
  private long latestRttNs;
  private long freeNs;
  private int sinceRequest;

  /** The requests in a row that have had no answer. */
  private int unanswered;

  private @Nullable Departure latest;
  private long latestStartNs;

  TurnTakingChannel(Ceiling ceiling, RadioParameters radio) {
    this.radio = radio;
    this.ceiling = ceiling;
    exchangeNs = FIRST_EXCHANGE_NS + 2 * knownAirNs(FIRST_EXCHANGE_BYTES / 2.0);
  }

  @Override
  public boolean isMeasured() {
    return samples > 0;
  }

  @Override
  public double nsPerByte() {
    return exchangeNs / exchangeBytes;
  }

  @Override
  public long queueDelayNs() {
    return (long) latenessNs;
  }

  @Override
  public boolean isContended() {
    return false;
  }

  @Override
  public boolean mayHideDatagrams() {
    return !isMeasured();
  }

  @Override
  public double crossingNs(int downBytes, int upBytes) {
    return frameNs(downBytes) + frameNs(upBytes);
  }

  /** A turnaround outweighs any record, unless only the time on the air is rationed. */
  @Override
  public boolean alwaysGainsByPacking() {
    return !radio.isLimited();
  }

  @Override
  public double preambleBytes() {
    if (radio.modulation() == null) {
      return 0;
    }
    double emptyNs = (double) radio.airNs(0);
    return radio.maxFrameBytes() * emptyNs / (radio.airNs(radio.maxFrameBytes()) - emptyNs);
  }

  @Override
  public long latestRttNs() {
    return latestRttNs;
  }

  @Override
  public double costNs(double linkBytes) {
    return Math.max(
        frameNs(linkBytes), Math.max(ceiling.packetNs(linkBytes), radio.earnedInNs(linkBytes)));
  }

  @Override
  public double costNs(int linkBytes, double slots) {
    return Math.max(frameNs(linkBytes), slots * ceiling.slotNs());
  }

  @Override
  public double shareCostNs(int linkBytes) {
    return costNs(linkBytes);
  }

  @Override
  public double packetNs() {
    return costNs(packetBytes);
  }

  @Override
  public boolean isOpen(long nowNs) {
    return nowNs >= freeNs;
  }

  @Override
  public long crowdedUntilNs(int helloBytes) {
    return uplink.crowdedUntilNs(helloBytes, nsPerByte());
  }

  @Override
  public long opensNs() {
    return freeNs;
  }

  @Override
  public boolean wantsSample() {
    return sinceRequest >= MOST_WITHOUT_REQUEST;
  }

  /** Two answers to one datagram would collide. */
  @Override
  public boolean mayAsk(long nowNs) {
    return latest == null || latest.answers == 0 || isOpen(nowNs);
  }

  @Override
  public void setPacketsWait(boolean wait) {}

  @Override
  public Departure depart(long nowNs) {
    packetBytes += latest == null ? 0 : (latest.bytes - packetBytes) / 16;
    sinceRequest++;
    latestStartNs = Math.max(freeNs, nowNs);
    latest = new Departure(nowNs, latestStartNs, nsPerByte(), 0, 0, false, false);
    return latest;
  }

  @Override
  public void spend(Departure departure, int linkBytes) {
    departure.addBytes(linkBytes);
    awaitEndOf(departure);
  }

  @Override
  public void reserve(Departure departure, int answers, int linkBytes) {
    departure.addAnswers(answers, linkBytes);
    sinceRequest = 0;
    // Until an answer has been timed, each request is given longer than the last.
    if (!isMeasured()) {
      deviationNs = Math.min(2 * deviationNs + FIRST_EXCHANGE_NS / 2, MOST_FIRST_DEVIATION_NS);
    }
    awaitEndOf(departure);
  }

  @Override
  public void reserveAnswer(Departure departure, int linkBytes) {
    reserve(departure, 1, linkBytes);
  }

  @Override
  public double answerNs(int linkBytes) {
    return frameNs(linkBytes);
  }

  @Override
  public void onUnasked(int linkBytes, int contenders, long nowNs) {
    uplink.add(linkBytes, nowNs);
  }

  @Override
  public void onAnswer(Sample sample, long nowNs) {
    double rttNs = (double) sample.rttNs();
    if (rttNs <= 0) {
      return;
    }
    int bytes = sample.sent().bytes + sample.answerBytes();
    double expectedNs = frameNs(sample.sent().bytes) + frameNs(sample.answerBytes());
    samples = Math.min(samples + 1, MEMORY);
    if (samples == 1 || rttNs < expectedNs / 8) {
      exchangeBytes = bytes;
      exchangeNs = rttNs;
      deviationNs = rttNs / 4;
    } else {
      // One answer that was held up moves the mean only so far.
      double countedNs = Math.min(rttNs, 4 * expectedNs);
      exchangeBytes += (bytes - exchangeBytes) / samples;
      exchangeNs += (countedNs - exchangeNs) / samples;
      deviationNs += (Math.abs(countedNs - expectedNs) - deviationNs) / MEMORY;
      latenessNs += (Math.max(0, rttNs - expectedNs) - latenessNs) / MEMORY;
    }
    latestRttNs = sample.rttNs();
    onUntimedAnswer(sample.sent(), sample.answerBytes(), nowNs);
  }

  @Override
  public void onUntimedAnswer(Departure sent, int linkBytes, long nowNs) {
    unanswered = 0;
    freeNs = sent.equals(latest) ? Math.min(freeNs, nowNs) : freeNs;
  }

  @Override
  public void onDelivery(long nowNs) {
    unanswered = 0;
  }

  @Override
  public void onUnanswered(Departure sent, double surprise, long nowNs) {
    unanswered++;
  }

  /**
   * When nobody answers, the modem may be waiting for a channel that is taken. So the waits grow.
   */
  private void awaitEndOf(Departure departure) {
    double ownNs = frameNs(departure.bytes);
    double answerNs = departure.answers == 0 ? 0 : frameNs(departure.answerBytes);
    departure.setDuration(ownNs + answerNs);
    double marginNs =
        departure.answers == 0 && isMeasured()
            ? 0
            : 2 * deviationNs + (ownNs + answerNs) * Math.min(Math.max(0, unanswered - 3), 8);
    freeNs = latestStartNs + (long) (ownNs + answerNs + marginNs);
  }

  private double frameNs(double bytes) {
    return Math.max(knownAirNs(bytes), exchangeNs * Math.max(0.5, bytes / exchangeBytes));
  }

  private double knownAirNs(double bytes) {
    return radio.modulation() == null
        ? 0
        : radio.airNs((int) Math.min(bytes, radio.maxFrameBytes()));
  }
}
