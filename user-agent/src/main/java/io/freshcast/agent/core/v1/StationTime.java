package io.freshcast.agent.core.v1;

/**
 * An upper bound on the station's clock, so that a value never outlives its end here, however long
 * its datagram took. A record arrives no earlier than it is sent, so each pong gives such a bound.
 */
final class StationTime {
  /** The most by which two crystals differ. */
  private static final double DRIFT = 2e-4;

  /** A bound that has drifted this far is worth a ping. */
  private static final long LOOSE_NS = 250_000_000;

  /** The station rounds an arrival up to the next millisecond. */
  private static final long ROUNDING_NS = 1_000_000;

  private boolean known;
  private long ownNs;
  private long stationNs;

  /**
   * Takes an echo that has come at {@code nowNs}. If the bound says that the station's clock cannot
   * have shown its arrival yet, the agent's clock has stood still, as in a suspend, and the bound
   * is dropped.
   *
   * @return by how much the times that a dropped bound gave are too late, or else 0
   */
  long onEcho(long sentNs, long arrivalMs, long nowNs) {
    long earliestNs = ownTimeOf(arrivalMs);
    boolean isContradicted = known && earliestNs - ROUNDING_NS > nowNs;
    if (!known || isContradicted || earliestNs < sentNs) {
      known = true;
      ownNs = sentNs;
      stationNs = arrivalMs * 1_000_000;
    }
    return isContradicted ? earliestNs - sentNs : 0;
  }

  boolean isKnown() {
    return known;
  }

  boolean isLoose(long nowNs) {
    return !known || (nowNs - ownNs) * DRIFT > LOOSE_NS;
  }

  /** The earliest that the station's clock can show this time, on the agent's. */
  long ownTimeOf(long stationMs) {
    long aheadNs = stationMs * 1_000_000 - stationNs;
    return ownNs + aheadNs - (long) (DRIFT * Math.abs(aheadNs));
  }
}
