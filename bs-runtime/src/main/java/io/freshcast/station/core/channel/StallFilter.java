package io.freshcast.station.core.channel;

import org.jspecify.annotations.Nullable;

/**
 * Picks out the answers of an agent that had stalled, as when its process was stopped. It wakes to
 * old packets and answers them in a burst, each with the stall in its round trip. That says nothing
 * of the channel, and to believe it would slow everyone.
 *
 * <p>A channel that has suddenly slowed begins the same way. But there the answers that other users
 * were asked for since are late too, and so is the same user's next.
 */
public final class StallFilter {
  /** An answer is late at so many times the usual round trip. */
  private static final int JUMP = 8;

  /** Timers and threads alone can hold an answer up this long. */
  private static final long LEAST_STALL_NS = 50_000_000;

  /** The burst is over within this share of the stall. */
  private static final int BURST_SHARE = 4;

  /** One user's last stall. */
  public static final class Stall {
    private long wokeNs;
    private long burstEndNs;
    private long rttNs;
    private boolean wasLastAnswer;
  }

  private @Nullable Stall lastAsked;
  private long lastAskedNs;

  /** When anyone but the last was asked. */
  private long otherAskedNs;

  /** When the newest datagram left that has been answered. */
  private long answeredNs;

  public void onAsked(Stall user, long nowNs) {
    otherAskedNs = user.equals(lastAsked) ? otherAskedNs : lastAskedNs;
    lastAsked = user;
    lastAskedNs = nowNs;
  }

  /** Takes the answer to a datagram that left at {@code sentNs}. */
  public boolean isStalled(Stall stall, long sentNs, long rttNs, long usualRttNs, long nowNs) {
    if (sentNs < stall.wokeNs && nowNs < stall.burstEndNs && rttNs < stall.rttNs + usualRttNs) {
      return true;
    }
    boolean late = usualRttNs > 0 && rttNs > JUMP * usualRttNs + LEAST_STALL_NS;
    boolean othersWait =
        answeredNs < sentNs && (stall.equals(lastAsked) ? otherAskedNs : lastAskedNs) >= sentNs;
    boolean stalled = late && !othersWait && !stall.wasLastAnswer;
    answeredNs = Math.max(answeredNs, sentNs);
    stall.wasLastAnswer = late;
    if (stalled) {
      stall.wokeNs = nowNs;
      stall.rttNs = rttNs;
      stall.burstEndNs = nowNs + rttNs / BURST_SHARE;
    }
    return stalled;
  }
}
