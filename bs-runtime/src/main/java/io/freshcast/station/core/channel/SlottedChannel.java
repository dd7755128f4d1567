package io.freshcast.station.core.channel;

import io.freshcast.station.core.budget.Ceiling;

/**
 * The paper's channel, which is used with strict slots. The operator's ceiling is its only limit,
 * so it learns nothing, is always open, and charges nothing for answers.
 */
public final class SlottedChannel implements Channel {
  private static final Departure UNTIMED = new Departure(0, 0, 0, 0, 0, false, false);

  private final Ceiling ceiling;

  SlottedChannel(Ceiling ceiling) {
    this.ceiling = ceiling;
  }

  @Override
  public boolean isMeasured() {
    return false;
  }

  @Override
  public double nsPerByte() {
    return 0;
  }

  @Override
  public double bytesIn(double timeNs) {
    return 0;
  }

  @Override
  public double crossingNs(int downBytes, int upBytes) {
    return 0;
  }

  @Override
  public long longestBackOffNs() {
    return 0;
  }

  @Override
  public long queueDelayNs() {
    return 0;
  }

  @Override
  public boolean isContended() {
    return false;
  }

  @Override
  public long latestRttNs() {
    return 0;
  }

  @Override
  public double costNs(double linkBytes) {
    return ceiling.packetNs(linkBytes);
  }

  @Override
  public double costNs(int linkBytes, double slots) {
    return slots * ceiling.slotNs();
  }

  @Override
  public double packetNs() {
    return (double) ceiling.slotNs();
  }

  @Override
  public boolean isOpen(long nowNs) {
    return true;
  }

  @Override
  public long crowdedUntilNs(int helloBytes) {
    return 0;
  }

  @Override
  public long opensNs() {
    return 0;
  }

  @Override
  public boolean wantsSample() {
    return false;
  }

  @Override
  public boolean mayAsk(long nowNs) {
    return true;
  }

  @Override
  public double shareCostNs(int linkBytes) {
    return 0;
  }

  @Override
  public double answerNs(int linkBytes) {
    return 0;
  }

  @Override
  public Departure depart(long nowNs) {
    return UNTIMED;
  }

  @Override
  public void setPacketsWait(boolean wait) {}

  @Override
  public void spend(Departure departure, int linkBytes) {}

  @Override
  public void reserve(Departure departure, int answers, int linkBytes) {}

  @Override
  public void reserveAnswer(Departure departure, int linkBytes) {}

  @Override
  public void onUnasked(int linkBytes, int contenders, long nowNs) {}

  @Override
  public void onAnswer(Sample sample, long nowNs) {}

  @Override
  public void onUntimedAnswer(Departure sent, int linkBytes, long nowNs) {}

  @Override
  public void onDelivery(long nowNs) {}

  @Override
  public void onUnanswered(Departure sent, double surprise, long nowNs) {}
}
