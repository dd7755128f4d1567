package io.freshcast.emulator.link;

/** A rate limit on all that the station sends, with a queue in front of it. */
public final class Bottleneck {
  public static final long DROPPED = -1;

  private static final long QUEUE_NS = 200_000_000;

  private final double bitsPerSecond;
  private long busyUntilNs = Long.MIN_VALUE;

  /** A rate of 0 is no limit. */
  public Bottleneck(double bitsPerSecond) {
    this.bitsPerSecond = bitsPerSecond;
  }

  /** Returns how long a datagram takes to get through, or {@link #DROPPED}. */
  public long pass(int linkBytes, long nowNs) {
    if (bitsPerSecond == 0) {
      return 0;
    } else if (busyUntilNs > nowNs + QUEUE_NS) {
      return DROPPED;
    }
    busyUntilNs = Math.max(busyUntilNs, nowNs) + (long) (8e9 * linkBytes / bitsPerSecond);
    return busyUntilNs - nowNs;
  }
}
