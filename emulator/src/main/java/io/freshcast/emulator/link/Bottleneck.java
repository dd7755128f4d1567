package io.freshcast.emulator.link;

import java.util.function.LongSupplier;

/**
 * A rate limit on all that the station sends, with a queue in front of it. The way back is free.
 */
public final class Bottleneck implements Medium {
  public static final long DROPPED = -1;

  private static final long QUEUE_NS = 200_000_000;

  /** A rate of 0 is no limit. */
  public record Limit(double bitsPerSecond) implements Settings {
    public static final Limit NONE = new Limit(0);

    @Override
    public Bottleneck open(Clock clock, LongSupplier scenarioNs, long seed) {
      return new Bottleneck(bitsPerSecond, clock);
    }
  }

  private final double bitsPerSecond;
  private final Clock clock;
  private long busyUntilNs = Long.MIN_VALUE;

  private Bottleneck(double bitsPerSecond, Clock clock) {
    this.bitsPerSecond = bitsPerSecond;
    this.clock = clock;
  }

  @Override
  public Radio station() {
    return (linkBytes, sent) -> {
      long queuedNs = pass(linkBytes);
      if (queuedNs == 0) {
        sent.run();
      } else if (queuedNs != DROPPED) {
        clock.after(queuedNs, sent);
      }
    };
  }

  @Override
  public Radio newAgent() {
    return (linkBytes, sent) -> sent.run();
  }

  /** Returns how long a datagram takes to get through, or {@link #DROPPED}. */
  public long pass(int linkBytes) {
    long nowNs = clock.nowNs();
    if (bitsPerSecond == 0) {
      return 0;
    } else if (busyUntilNs > nowNs + QUEUE_NS) {
      return DROPPED;
    }
    busyUntilNs = Math.max(busyUntilNs, nowNs) + (long) (8e9 * linkBytes / bitsPerSecond);
    return busyUntilNs - nowNs;
  }
}
