package io.freshcast.station.core.channel;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * What one user's path has lately shown, for {@link CrossCheck} to compare with the other paths. A
 * <i>delay</i> here is the part of a round trip that was not airtime.
 */
public final class Witness {
  /** The user at the end of the path. */
  public interface Peer {
    boolean isOnline();

    /** Whether it is online and has not just stopped answering. */
    boolean isServed();

    /** Whether it answers polls. An agent that acknowledges every value does not. */
    boolean canPoll();

    /** Has it polled ahead of the next value. */
    void pollSoon();
  }

  /** The usual delay is the median of so many, so that one or two odd samples do not move it. */
  private static final int REMEMBERED = 5;

  /** A user that cannot be polled speaks for the channel for this long after its last sample. */
  private static final long UNPOLLED_TRUST_NS = 30_000_000_000L;

  private final double[] delaysNs = new double[REMEMBERED];
  private long samples;
  private long laggedSamples;
  private double usualNs;
  private double latestNs;
  private long latestSentNs;
  private long heardNs;
  private @Nullable Peer peer;

  // The cross-check writes these.
  boolean lags;

  /**
   * When the first of its present run of slow samples left. It starts as if it had always been
   * slow.
   */
  long slowSinceNs = Long.MIN_VALUE;

  /** The evidence of a queue that this path has given since any path last had a prompt answer. */
  double surprise;

  public void setPeer(Peer user) {
    peer = user;
  }

  /** Whether the path is much slower than another user's, so that its delay is its own. */
  public boolean lags() {
    return lags;
  }

  /** Whether it lags for more than a passing reason, such as a crowd that joined with it. */
  public boolean keepsLagging() {
    return lags && laggedSamples >= REMEMBERED;
  }

  void onSample(long sentNs, double delayNs, long nowNs) {
    latestSentNs = sentNs;
    laggedSamples = lags ? laggedSamples + 1 : 0;
    delaysNs[(int) (samples++ % REMEMBERED)] = delayNs;
    double[] sorted = Arrays.copyOf(delaysNs, (int) Math.min(samples, REMEMBERED));
    Arrays.sort(sorted);
    usualNs = sorted[(sorted.length - 1) / 2];
    latestNs = delayNs;
    heardNs = nowNs;
  }

  void onUnanswered() {
    latestNs = Double.POSITIVE_INFINITY;
  }

  double usualNs() {
    return usualNs;
  }

  /** Whether it has too few samples for a median to outvote an odd one. */
  boolean isNew() {
    return samples < 3;
  }

  /** Whether both its usual delay and its latest are above a limit. */
  boolean isSlowerThan(double limitNs) {
    return Math.min(usualNs, latestNs) > limitNs;
  }

  /** The most that its delay is likely to be now. After an unanswered request it is unbounded. */
  double boundNs() {
    return Math.max(usualNs, latestNs);
  }

  /** Whether its samples still speak for the channel. A short fade does not end that. */
  boolean isCurrent(long nowNs) {
    return peer != null
        && peer.isOnline()
        && (peer.canPoll() || nowNs - heardNs < UNPOLLED_TRUST_NS);
  }

  /**
   * Whether it can speak of the time since another path turned slow. A user that cannot be polled
   * must have answered since then, or its silence would hide a real queue.
   */
  boolean isUpToDateOn(Witness slow) {
    return (peer != null && peer.canPoll()) || latestSentNs >= slow.slowSinceNs;
  }

  /** Whether it can show now that the shared queue is short. */
  boolean canVouch() {
    return !lags && peer != null && peer.isServed();
  }

  /** Whether it can vouch, and would do so if it were polled. */
  boolean canBeAsked() {
    return canVouch() && peer != null && peer.canPoll();
  }

  /** Asks for a sample, if the user can be polled. */
  void poll() {
    if (peer != null && peer.canPoll()) {
      peer.pollSoon();
    }
  }
}
