package io.freshcast.station.core.channel;

/**
 * Watches the answers that rate control lives on: says when it needs another, and when they have
 * stopped.
 */
final class Feedback {
  /** However costly answers are, one is asked for in so many datagrams. */
  private static final int LONGEST_GAP = 16;

  private static final int UNSETTLED_GAP = 3;

  /**
   * A request that times out is made again within so many datagrams, as it may be the first sign of
   * a fall.
   */
  private static final int RETRY_GAP = 2;

  /**
   * Silence is the sum of the unanswered requests' surprise. At the first level the station asks
   * again, and at the second it stalls.
   */
  private static final double SILENCE_TO_ASK = 1.5;

  private static final double SILENCE_TO_STALL = 9;

  private int gap = 1;
  private int sinceRequest;

  /** The datagrams since an answer that counted, or since another user was asked in its place. */
  private int sinceAnswer;

  /** Whether a request has timed out since the last was made. */
  private boolean missed;

  private double silence;
  private long silentSinceNs;

  boolean isDue() {
    return sinceRequest + 1 >= (missed ? Math.min(gap, RETRY_GAP) : gap);
  }

  void onDeparture() {
    sinceRequest++;
    sinceAnswer++;
  }

  void onRequest() {
    sinceRequest = 0;
    missed = false;
    gap = Math.max(gap, 2);
  }

  void onAnswer(RateController rate) {
    silence = 0;
    sinceAnswer = 0;
    if (rate.suspectsQueue()) {
      gap = 1;
    } else {
      gap = rate.isUnsettled() ? UNSETTLED_GAP : Math.min(gap + gap / 2 + 1, LONGEST_GAP);
    }
  }

  /**
   * Returns whether another user is to be asked, in the place of one whose answers do not count.
   */
  boolean takeStandIn() {
    boolean due = sinceAnswer >= Math.max(gap, UNSETTLED_GAP);
    sinceAnswer = due ? 0 : sinceAnswer;
    return due;
  }

  /** Whether the silence is over half of what stalls the station. */
  boolean nearsStall() {
    return silence > SILENCE_TO_STALL / 2;
  }

  /** A quarter of the silence so far, or 0 if there is none. */
  long pauseNs(long nowNs) {
    return silence == 0 ? 0 : (nowNs - silentSinceNs) / 4;
  }

  /** Returns whether the station had been stalling. */
  boolean endSilence() {
    boolean stalled = silence > SILENCE_TO_STALL;
    silence = stalled ? 0 : silence;
    return stalled;
  }

  /**
   * Returns how long to stall: a quarter of the silence so far, once the channel may have all but
   * stopped.
   */
  long onUnanswered(Departure sent, double surprise, long nowNs) {
    silentSinceNs = silence == 0 ? sent.sentNs : silentSinceNs;
    silence += surprise;
    missed = true;
    gap = silence > SILENCE_TO_ASK ? 1 : gap;
    return silence > SILENCE_TO_STALL ? pauseNs(nowNs) : 0;
  }
}
