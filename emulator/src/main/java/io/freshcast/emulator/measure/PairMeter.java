package io.freshcast.emulator.measure;

/**
 * One user's AoS on one topic, summed in two ways: sampled as each slot starts, which is the
 * paper's measure, and integrated over time.
 */
public final class PairMeter {
  private final History topic;
  private final long slotNs;
  private long held;
  private long heldCreatedNs;
  private long atNs;
  private double aosSlotSum;
  private double aoiSlotSum;
  private double areaSeconds;

  /** Starts measuring at {@code nowNs}, with the given version held. 0 is none. */
  public PairMeter(History topic, long held, long slotNs, long nowNs) {
    this.topic = topic;
    this.held = held;
    this.slotNs = slotNs;
    atNs = nowNs;
    heldCreatedNs = nowNs;
    topic.pairs.add(this);
  }

  public long held() {
    return held;
  }

  public long aosNs(long nowNs) {
    return Math.max(0, nowNs - topic.timeNs(held + 1));
  }

  /** The paper's s, as the slot that holds {@code nowNs} started. */
  public long aosSlots(long nowNs) {
    return Math.max(0, nowNs / slotNs - topic.timeNs(held + 1) / slotNs);
  }

  /** Takes a version, unless a newer one is held. */
  public void receive(long version, long nowNs) {
    if (version > held) {
      advance(nowNs);
      held = version;
      heldCreatedNs = topic.timeNs(version);
    }
  }

  /** Brings the sums up to a time. */
  public void advance(long nowNs) {
    if (nowNs > atNs) {
      double first = aosNs(atNs) / 1e9;
      double last = aosNs(nowNs) / 1e9;
      areaSeconds += (last - first) * (last + first) / 2;
      aosSlotSum += samples(topic.timeNs(held + 1), nowNs);
      aoiSlotSum += samples(heldCreatedNs, nowNs);
      atNs = nowNs;
    }
  }

  public double aosSlotSum() {
    return aosSlotSum;
  }

  public double aoiSlotSum() {
    return aoiSlotSum;
  }

  /** The integral of AoS, in seconds squared. */
  public double areaSeconds() {
    return areaSeconds;
  }

  /** Sums an age, in slots, over the starts of slots since the last sum. */
  private double samples(long sinceNs, long nowNs) {
    double first = (double) Math.max(0, atNs / slotNs - sinceNs / slotNs);
    double last = (double) Math.max(0, nowNs / slotNs - sinceNs / slotNs);
    return (last - first) * (last + first + 1) / 2;
  }
}
