package io.freshcast.station.core.channel;

/**
 * Looks for a higher rate while packets wait for the channel. It decides once in each <i>round</i>,
 * which is a round trip and some packets. The rate doubles until a queue is first seen. After that
 * it rises by a step that starts small and doubles with each round that showed none, and falls in
 * the same way while one lingers. The constants were found by experiment on the simulator's sweep.
 */
final class RateProbe {
  private static final int ROUND_PACKETS = 8;
  private static final double MOST_FIRST_STEP = 0.01;
  private static final double LARGE_STEP = 0.05;
  private static final double MOST_STEP = 0.5;

  /**
   * As shares of the target: a round's mean queue is none below the first, and too much above the
   * second.
   */
  private static final double EMPTY = 0.15;

  private static final double FULL = 0.4;

  /** A rate of which less than this is used is not raised, as nothing would put it to the test. */
  private static final double LEAST_USE = 0.05;

  /** One sample counts for so many tolerances at most. */
  private static final double MOST_COUNTED = 4;

  private long startUpEndNs = Long.MAX_VALUE;
  private double step;
  private long roundNs;
  private long bytesAtRound;
  private double queueSumNs;
  private int samples;
  private boolean sawQueue;

  boolean isStartingUp() {
    return startUpEndNs == Long.MAX_VALUE;
  }

  /** When the rate stopped doubling, or {@link Long#MAX_VALUE} if it has not yet. */
  long startUpEndNs() {
    return startUpEndNs;
  }

  boolean takesLargeSteps() {
    return step > LARGE_STEP;
  }

  /**
   * Takes the sample that the queue took last, and returns the factor by which the rate changes.
   */
  double sample(
      Departure sent, QueueEstimate queue, double nsPerByte, double packetBytes, long nowNs) {
    double toleranceNs = queue.toleranceNs();
    // A queue that was drained at once still speaks against the rate, however clear the next
    // sample.
    queueSumNs += Math.min(queue.latestNs(), MOST_COUNTED * toleranceNs);
    sawQueue |= queue.latestNs() > toleranceNs;
    samples++;
    long roundBytes = sent.bytesBefore - bytesAtRound;
    boolean isLongEnough =
        roundBytes >= ROUND_PACKETS * packetBytes
            && nowNs - roundNs >= QueueEstimate.LEAST_STANDING_NS;
    if (sent.sentNs < roundNs || !(isStartingUp() || isLongEnough)) {
      return 1;
    }
    double fullness = (queueSumNs / samples - queue.usualNoiseNs()) / queue.targetNs();
    // The first step would fill a quarter of the tolerance in a round like the last.
    double firstStep = Math.min(MOST_FIRST_STEP, toleranceNs / 4 / (nowNs - roundNs + 1));
    if (fullness < EMPTY && roundBytes * nsPerByte < LEAST_USE * (nowNs - roundNs)) {
      step = 0;
    } else if (fullness < EMPTY && !sawQueue) {
      step = isStartingUp() ? 1 : Math.min(Math.max(2 * step, firstStep), MOST_STEP);
    } else {
      step = fullness < FULL ? firstStep : Math.max(Math.min(2 * step, -firstStep), -LARGE_STEP);
      startUpEndNs = Math.min(startUpEndNs, nowNs);
    }
    beginRound(sent.bytesBefore, nowNs);
    return 1 + step;
  }

  void onCut(long givenBytes, long nowNs) {
    startUpEndNs = Math.min(startUpEndNs, nowNs);
    step = 0;
    beginRound(givenBytes, nowNs);
  }

  private void beginRound(long bytes, long nowNs) {
    roundNs = nowNs;
    bytesAtRound = bytes;
    queueSumNs = 0;
    samples = 0;
    sawQueue = false;
  }
}
