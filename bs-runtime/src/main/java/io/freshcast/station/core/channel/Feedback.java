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
   * Silence is the sum of the unanswered requests' surprise. At the first level the station asks
   * again, and at the second it stalls.
   */
  private static final double SILENCE_TO_ASK = 1.5;

  private static final double SILENCE_TO_STALL = 9;

  private int gap = 1;
  private int sinceRequest;
  private double silence;
  private long silentSinceNs;

  boolean isDue() {
    return sinceRequest + 1 >= gap;
  }

  void onDeparture() {
    sinceRequest++;
  }

  void onRequest() {
    sinceRequest = 0;
    gap = Math.max(gap, 2);
  }

  void onAnswer(RateController rate) {
    silence = 0;
    if (rate.suspectsQueue()) {
      gap = 1;
    } else {
      gap = rate.isUnsettled() ? UNSETTLED_GAP : Math.min(gap + gap / 2 + 1, LONGEST_GAP);
    }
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
    gap = silence > SILENCE_TO_ASK ? 1 : gap;
    return silence > SILENCE_TO_STALL ? (nowNs - silentSinceNs) / 4 : 0;
  }
}
