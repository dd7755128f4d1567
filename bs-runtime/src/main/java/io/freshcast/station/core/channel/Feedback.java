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

  /** Lossy links now and then stall the station by chance, but hardly ever reach this level. */
  private static final double DEEP_SILENCE = 12;

  private int gap = 1;
  private int sinceRequest;

  /** The datagrams since a prompt answer, or since a witness was polled for want of one. */
  private int sincePromptAnswer;

  /** When the newest request left that has timed out. */
  private long missedSentNs = Long.MIN_VALUE;

  private double silence;
  private long silentSinceNs;

  boolean isDue() {
    return sinceRequest + 1 >= gap;
  }

  void onDeparture() {
    sinceRequest++;
    sincePromptAnswer++;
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

  void onPromptAnswer() {
    sincePromptAnswer = 0;
  }

  /** Returns whether to poll a witness, because the usual requests bring no prompt answers. */
  boolean takeWitnessPoll() {
    boolean due = sincePromptAnswer >= Math.max(gap, UNSETTLED_GAP);
    sincePromptAnswer = due ? 0 : sincePromptAnswer;
    return due;
  }

  /**
   * Whether a request that left well after this datagram has timed out. If this one met a queue,
   * that queue has then lasted.
   */
  boolean hasMissedWellAfter(Departure sent) {
    return missedSentNs >= sent.sentNs + QueueEstimate.LEAST_STANDING_NS;
  }

  boolean isSilenceDeep() {
    return silence > DEEP_SILENCE;
  }

  /** Returns whether the station had been stalling. */
  boolean endSilence() {
    boolean stalled = silence > SILENCE_TO_STALL;
    silence = stalled ? 0 : silence;
    return stalled;
  }

  /** Takes a request that has timed out, and returns how long to stall. */
  long onUnanswered(Departure sent, double surprise, long nowNs) {
    silentSinceNs = silence == 0 ? sent.sentNs : silentSinceNs;
    silence += surprise;
    missedSentNs = Math.max(missedSentNs, sent.sentNs);
    gap = silence > SILENCE_TO_ASK ? 1 : gap;
    return stallNs(nowNs);
  }

  /** A quarter of the silence so far, once the channel may have all but stopped. Until then, 0. */
  long stallNs(long nowNs) {
    return silence > SILENCE_TO_STALL ? (nowNs - silentSinceNs) / 4 : 0;
  }
}
