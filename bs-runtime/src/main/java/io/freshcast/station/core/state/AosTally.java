package io.freshcast.station.core.state;

import io.freshcast.station.core.timer.TimerHeap;

/** The mean AoS of a set of pairs, and its integral over time, kept without visiting the pairs. */
public final class AosTally {
  private int pairs;
  private int stale;
  private double sumSeconds;
  private double integral;
  private double reported;
  private long atNs;

  public int pairs() {
    return pairs;
  }

  /** The number of pairs that are out of date. */
  public int stale() {
    return stale;
  }

  public double meanSeconds(long nowNs) {
    advance(nowNs);
    return pairs == 0 ? 0 : Math.max(0, sumSeconds) / pairs;
  }

  /** The integral of the mean, in seconds squared. It waits rather than go back after a refund. */
  public double integral(long nowNs) {
    advance(nowNs);
    reported = Math.max(reported, integral);
    return reported;
  }

  void count(int morePairs, long nowNs) {
    advance(nowNs);
    pairs += morePairs;
  }

  /** Adds all of another tally's pairs, or with a sign of −1 takes them away. */
  void merge(AosTally other, int sign, long nowNs) {
    other.advance(nowNs);
    count(sign * other.pairs, nowNs);
    change(sign * other.stale, sign * other.sumSeconds);
  }

  /** Moves one pair's start of AoS, as of {@code asOfNs}, which an ACK only reveals later. */
  void move(long fromNs, long toNs, long asOfNs, long nowNs) {
    advance(nowNs);
    integral += (area(toNs, asOfNs, nowNs) - area(fromNs, asOfNs, nowNs)) / pairs;
    int more = (toNs == TimerHeap.NEVER ? 0 : 1) - (fromNs == TimerHeap.NEVER ? 0 : 1);
    change(more, seconds(toNs, nowNs) - seconds(fromNs, nowNs));
  }

  private void change(int moreStale, double moreSeconds) {
    stale += moreStale;
    sumSeconds = stale == 0 ? 0 : sumSeconds + moreSeconds;
  }

  private void advance(long nowNs) {
    double elapsed = seconds(atNs, nowNs);
    if (stale > 0) {
      integral += (sumSeconds + stale * elapsed / 2) * elapsed / pairs;
      sumSeconds += stale * elapsed;
    }
    atNs = Math.max(atNs, nowNs);
  }

  private static double area(long sinceNs, long fromNs, long toNs) {
    double first = seconds(sinceNs, fromNs);
    double last = seconds(sinceNs, toNs);
    return (last - first) * (last + first) / 2;
  }

  private static double seconds(long sinceNs, long nowNs) {
    return sinceNs > nowNs ? 0 : (nowNs - sinceNs) / 1e9;
  }
}
