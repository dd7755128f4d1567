package io.freshcast.station.core.channel;

/**
 * The requests that have gone unanswered since a sample last showed no delay, path by path. Each
 * counts by its <i>surprise</i>: minus the logarithm of the chance that a working channel loses it.
 */
final class Silence {
  /** Chance gives so much surprise about once in 50 times. */
  private static final double TELLING_SURPRISE = 4;

  /** Tells this silence from those before it. */
  private long number;

  private double surprise;
  private boolean common;

  void add(Witness path, double more) {
    path.surprise = surpriseOf(path) + more;
    path.silenceNumber = number;
    surprise += more;
    common |= isSharedBeyond(path);
  }

  void end() {
    number++;
    surprise = 0;
    common = false;
  }

  /** Whether the paths other than this one are more silent than chance explains. */
  boolean isSharedBeyond(Witness path) {
    return surprise - surpriseOf(path) >= TELLING_SURPRISE;
  }

  /** Whether it is more than one user's doing. */
  boolean isCommon() {
    return common;
  }

  private double surpriseOf(Witness path) {
    return path.silenceNumber == number ? path.surprise : 0;
  }
}
