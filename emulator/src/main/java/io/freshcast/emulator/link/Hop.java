package io.freshcast.emulator.link;

/**
 * A stage of one user's own path, such as a router's queue. It holds datagrams up before the link's
 * delay does, and may remember those that it has seen.
 */
@FunctionalInterface
public interface Hop {
  long DROPPED = -1;

  Hop NONE = nowNs -> 0;

  /** Returns how long a datagram that comes now is held, or {@link #DROPPED}. */
  long holdNs(long nowNs);
}
