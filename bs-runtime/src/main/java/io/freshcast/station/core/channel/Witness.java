package io.freshcast.station.core.channel;

import org.jspecify.annotations.Nullable;

/**
 * One path as a witness of the shared queue. A path that keeps showing delays which others do not
 * share is <i>astray</i>, until it has agreed with them for a while. The constants were found by
 * experiment, on cells of healthy and troubled paths.
 */
public final class Witness {
  /** The user at the end of a path, of whom the channel knows no more than this. */
  public interface Owner {
    boolean isServed();
  }

  /** A delay of its own adds so many strikes, and a sample with no delay takes one away. */
  private static final int STRIKES_A_DELAY = 3;

  private static final int STRIKES_TO_STRAY = 6;
  private static final int MOST_STRIKES = 12;

  /** A path lags at twice the quickest round trip and so many packet times. */
  private static final int LAG_PACKETS = 4;

  /** One that is astray lags as soon as it is slower than the quickest by so many. */
  private static final int ASTRAY_LAG_PACKETS = 2;

  /** A user that cannot be asked for a sample is counted on for this long after its last. */
  private static final long UNASKED_FOR_NS = 30_000_000_000L;

  private @Nullable Owner user;
  private boolean canBeAsked;
  private int strikes;
  private boolean astray;
  private long heardNs;

  /** By how much its round trips have lately exceeded those of the quickest path. */
  private double lagNs;

  private boolean lags;

  /** The round trip of its latest sample that showed no delay. */
  long promptRttNs;

  /** Whether it is among the cross-check's candidates, and among its suspects. */
  boolean isCandidate;

  boolean isSuspect;

  /** Its part of the {@link Silence} that has the number {@link #silenceNumber}. */
  double surprise;

  long silenceNumber;

  /** The path has a new connection. */
  public void onJoin(Owner user, boolean canBeAsked) {
    this.user = user;
    this.canBeAsked = canBeAsked;
  }

  /** Whether it is far slower than another user's, so that its user is staler whatever is sent. */
  public boolean lags() {
    return lags;
  }

  /** Whether it keeps showing delays of its own. */
  public boolean isAstray() {
    return astray;
  }

  /** Whether another sample that can be believed is to be had from it. */
  boolean isAtHand(long nowNs) {
    return !astray
        && user != null
        && user.isServed()
        && (canBeAsked || nowNs - heardNs < UNASKED_FOR_NS);
  }

  /** Whether it has lately shown a delay of its own. */
  boolean hasStrikes() {
    return strikes > 0;
  }

  /** Its user, if that answers polls. */
  @Nullable Owner toAsk() {
    return canBeAsked ? user : null;
  }

  void onPromptSample(long rttNs, long nowNs) {
    promptRttNs = rttNs;
    heardNs = nowNs;
    strikes = Math.max(0, strikes - 1);
    astray &= strikes > 0;
  }

  /** Compares a round trip that met no shared queue with the quickest path's. */
  void compare(long rttNs, long quickestNs, double packetNs) {
    lagNs += (rttNs - quickestNs - lagNs) / 4;
    lags = lagNs > (astray ? ASTRAY_LAG_PACKETS * packetNs : quickestNs + LAG_PACKETS * packetNs);
  }

  void onOwnDelay() {

    strikes = Math.min(strikes + STRIKES_A_DELAY, MOST_STRIKES);
    astray |= strikes >= STRIKES_TO_STRAY;
  }
}
