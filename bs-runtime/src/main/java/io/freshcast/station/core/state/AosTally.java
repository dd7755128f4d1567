package io.freshcast.station.core.state;

import io.freshcast.station.core.timer.TimerHeap;

/**
 * The expected mean AoS of a set of pairs, and its integral over time, kept without visiting the
 * pairs. It counts only packets whose fate is settled; an {@link AosCredit} allows for the others.
 */
public final class AosTally {
  private int pairs;
  private int stale;

  /** The expected number of pairs whose AoS is running. */
  private double running;

  private double sumSeconds;
  private double integral;
  private double reported;
  private long atNs;

  public int pairs() {
    return pairs;
  }

  /** The number of pairs that have not confirmed the latest value. */
  public int stale() {
    return stale;
  }

  public double meanSeconds(AosCredit credit, long nowNs) {
    advance(nowNs);
    return pairs == 0 ? 0 : Math.max(0, sumSeconds - credit.seconds()) / pairs;
  }

  /** The integral of the mean, in seconds squared. It waits rather than go back after a refund. */
  public double integral(AosCredit credit, long nowNs) {
    advance(nowNs);
    reported = Math.max(reported, integral - credit.area() / Math.max(1, pairs));
    return reported;
  }

  void count(int morePairs, long nowNs) {
    advance(nowNs);
    pairs += morePairs;
  }

  /** Call it after the moves. With no pair left, what rounding has left of them is cleared. */
  void countStale(int more) {
    stale += more;
    running = stale == 0 ? 0 : running;
    sumSeconds = stale == 0 ? 0 : sumSeconds;
  }

  /** Adds all of another tally's pairs, or with a sign of −1 takes them away. */
  void merge(AosTally other, int sign, long nowNs) {
    other.advance(nowNs);
    count(sign * other.pairs, nowNs);
    running += sign * other.running;
    sumSeconds += sign * other.sumSeconds;
    countStale(sign * other.stale);
  }

  /** Moves a share of one pair's start of AoS, as of {@code asOfNs}, which is only known later. */
  void move(double weight, long fromNs, long toNs, long asOfNs, long nowNs) {
    advance(nowNs);
    integral += weight * (area(toNs, asOfNs, nowNs) - area(fromNs, asOfNs, nowNs)) / pairs;
    running += weight * ((toNs == TimerHeap.NEVER ? 0 : 1) - (fromNs == TimerHeap.NEVER ? 0 : 1));
    sumSeconds += weight * (seconds(toNs, nowNs) - seconds(fromNs, nowNs));
  }

  private void advance(long nowNs) {
    double elapsed = seconds(atNs, nowNs);
    if (stale > 0) {
      integral += (sumSeconds + running * elapsed / 2) * elapsed / pairs;
      sumSeconds += running * elapsed;
    }
    atNs = Math.max(atNs, nowNs);
  }

  static double area(long sinceNs, long fromNs, long toNs) {
    double first = seconds(sinceNs, fromNs);
    double last = seconds(sinceNs, toNs);
    return (last - first) * (last + first) / 2;
  }

  static double seconds(long sinceNs, long nowNs) {
    return sinceNs > nowNs ? 0 : (nowNs - sinceNs) / 1e9;
  }
}
