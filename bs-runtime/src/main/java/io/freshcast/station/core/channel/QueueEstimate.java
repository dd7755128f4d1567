package io.freshcast.station.core.channel;

import org.jspecify.annotations.Nullable;

/**
 * Turns samples into the delay of the one queue that all users share, and says how much of that is
 * too little to tell from noise. The constants were found by experiment.
 */
final class QueueEstimate {
  /** Timers and threads are about this exact. */
  private static final double LEAST_TOLERANCE_NS = 500_000;

  /** A queue must outlast this, as a host that stalls holds up all that is on its way. */
  static final long LEAST_STANDING_NS = 15_000_000;

  /**
   * The mean fall between two samples that had the queue to themselves, times this, covers most
   * jitter.
   */
  private static final double NOISE_FACTOR = 6;

  /** And times this it is about the mean delay that jitter adds. */
  private static final double USUAL_NOISE_FACTOR = 1.5;

  private static final double TOLERATED_PACKETS = 0.25;
  private static final double TOLERATED_OF_PATH = 0.03;
  private static final double SHORT_PATH_TARGET = 0.3;

  /**
   * About so much of the learnt pace is a frame's bytes, and the rest its preamble, which a larger
   * frame does not pay again. To allow for more would hide a short queue.
   */
  private static final double BYTES_SHARE = 0.9;

  private static final double LONGEST_ANSWER_WAIT_PACKETS = 3;

  /** A round trip under this share of the least so far shows that the least held a queue. */
  private static final double UNDERCUT = 0.875;

  /** After so many samples in a row from one path, a queue needs a second opinion. */
  private static final int ONE_SIDED_SAMPLES = 4;

  /** The quickest path of all, which stands in for that of a user who has had no sample. */
  private final PathDelay anyPath = new PathDelay();

  private int epoch;
  private @Nullable PathDelay latestPath;

  /** How many samples in a row have been of the latest path. */
  private long latestPathSamples;

  private long latestRttNs;
  private double latestNs;
  private double smoothedNs;
  private double lastAloneNs;
  private double answerWaitNs;
  private double noiseNs;
  private double toleranceNs = LEAST_TOLERANCE_NS;

  /** When the first of the present run of samples above the tolerance was sent. */
  private long aboveSinceNs = Long.MAX_VALUE;

  private boolean standing;
  private double hiddenNs;
  private boolean shortPath;

  /** The delay that the latest sample showed. */
  double latestNs() {
    return latestNs;
  }

  /** Whether samples in a row, and for a while, have been above the tolerance. */
  boolean isStanding() {
    return standing;
  }

  /** Whether another path has just shown a queue, with at least half of this round trip. */
  boolean corroborates(Sample sample) {
    return latestNs > toleranceNs
        && sample.path() != latestPath
        && sample.rttNs() <= 2 * latestRttNs;
  }

  /** Whether a queue stands, and only one path has been sampled lately. */
  boolean standsOnOnePath() {
    return standing && latestPathSamples >= ONE_SIDED_SAMPLES;
  }

  /**
   * The queue that the latest sample may hide, or 0. A path that was first timed behind a queue
   * takes that for its own delay, and only a pause can show the difference. So it is all of the
   * delay beyond airtime, when the sample is the first or far quicker than any before.
   */
  double hiddenNs() {
    return hiddenNs;
  }

  double smoothedNs() {
    return smoothedNs;
  }

  /** About the delay that noise alone gives a sample. */
  double usualNoiseNs() {
    return USUAL_NOISE_FACTOR * noiseNs;
  }

  /**
   * How much longer than its airtime an answer usually takes, as when its radio has to try again.
   */
  double answerWaitNs() {
    return answerWaitNs;
  }

  /** What is worth draining of a delay that does not stand. Little is lost if it was no queue. */
  double smallQueueNs() {
    return Math.max(0, Math.min(latestNs, 2 * toleranceNs) - LEAST_TOLERANCE_NS - usualNoiseNs());
  }

  double toleranceNs() {
    return toleranceNs;
  }

  /**
   * The scale of a queue that may stay. It is less on a short path, where a wait is a large part of
   * a value's delay, and where answers keep to the air that was left for them.
   */
  double targetNs() {
    return shortPath ? Math.max(LEAST_TOLERANCE_NS, SHORT_PATH_TARGET * toleranceNs) : toleranceNs;
  }

  /**
   * Takes a sample.
   *
   * @param alone whether the station had nothing else in the queue, as far as it knows
   * @param packetNs the airtime of a usual datagram
   */
  void add(Sample sample, boolean alone, double nsPerByte, double packetNs) {
    Departure sent = sample.sent();
    boolean undercuts = !anyPath.isKnown(epoch) || sample.rttNs() < UNDERCUT * anyPath.leastNs();
    double beyondAirNs = sample.rttNs() - (sent.bytes + sample.answerBytes()) * nsPerByte;
    hiddenNs = undercuts && beyondAirNs > packetNs ? beyondAirNs : 0;
    double delayNs = delayNs(sample, nsPerByte, packetNs);
    if (alone && delayNs <= 4 * toleranceNs) {
      // Only a fall to a short queue counts, or a real queue could pass itself off as noise.

      noiseNs += (Math.min(Math.max(0, lastAloneNs - delayNs), toleranceNs) - noiseNs) / 8;
    }
    toleranceNs =
        Math.max(
            Math.max(LEAST_TOLERANCE_NS, TOLERATED_PACKETS * packetNs),
            Math.max(NOISE_FACTOR * noiseNs, TOLERATED_OF_PATH * anyPath.leastNs()));
    aboveSinceNs = delayNs > toleranceNs ? Math.min(aboveSinceNs, sent.sentNs) : Long.MAX_VALUE;
    standing = sent.sentNs - LEAST_STANDING_NS >= aboveSinceNs;
    smoothedNs += (delayNs - smoothedNs) / 8;
    lastAloneNs = alone ? delayNs : lastAloneNs;
    latestNs = delayNs;
    latestPathSamples = sample.path() == latestPath ? latestPathSamples + 1 : 1;
    latestPath = sample.path();
    latestRttNs = sample.rttNs();
  }

  /**
   * Other paths have shown that a queue lasts, so it stands as soon as the next sample meets it.
   */
  void confirm() {
    aboveSinceNs = Long.MIN_VALUE;
  }

  /** Drops noise beyond a limit, as it was learnt from a path whose jitter is its own. */
  void limitNoise(double mostNs) {
    noiseNs = Math.min(noiseNs, mostNs);
  }

  /** Takes the delay that there is now for the paths' own. */
  void forgetPaths() {
    epoch++;
  }

  /** What a sample has above its path's own delay, which it also helps to find. */
  private double delayNs(Sample sample, double nsPerByte, double packetNs) {
    PathDelay path = sample.path();
    int bytes = sample.sent().exchangeBytes(sample.answerBytes());
    boolean known = path.isKnown(epoch);
    PathDelay base = known ? path : anyPath;
    shortPath = base.isKnown(epoch) && base.beyondAirNs(nsPerByte) < packetNs;
    double baseNs = base.baseNs(bytes, nsPerByte, shortPath ? BYTES_SHARE : 1);
    double excessNs = base.isKnown(epoch) ? Math.max(0, sample.rttNs() - baseNs) : 0;
    double downNs = path.downlinkPart(excessNs, sample, nsPerByte);
    if (known && sample.arrivalUs() != Sample.NO_CLOCK) {
      // On a long path an answer comes when the channel has long been given to other packets.

      answerWaitNs +=
          ((shortPath ? Math.min(excessNs - downNs, LONGEST_ANSWER_WAIT_PACKETS * packetNs) : 0)
                  - answerWaitNs)
              / 16;
    }
    if (known && path != latestPath && downNs > toleranceNs + latestNs) {
      // No other user is held up, so this one's path may have become longer.
      path.lengthen((long) Math.min(downNs - latestNs, toleranceNs) / 8);
    }
    path.sample(
        sample.rttNs() - (known ? 0 : (long) Math.min(excessNs, latestNs)),
        bytes,
        nsPerByte,
        epoch);
    anyPath.sample(sample.rttNs(), bytes, nsPerByte, epoch);
    return downNs;
  }
}
