package io.freshcast.station.core.recovery;

/** The times of an agent's ACKs that follow from the length of a slot. */
public final class AckTiming {
  private AckTiming() {}

  /** The gap between the two copies of an eager ACK, and between the ACKs of two users. */
  public static long stepNs(long slotNs) {
    return slotNs / 8;
  }

  /** How often idle agents speak: slowly enough that a fleet sends about 1,000 a second at most. */
  public static long keepAliveNs(long slotNs, int users) {
    return Math.max(2_000_000_000L, Math.max(users * 1_000_000L, 20 * slotNs));
  }
}
