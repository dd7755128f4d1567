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

  private boolean known;
  private long ownNs;
  private long stationNs;

  void onEcho(long sentNs, long arrivalMs) {
    long arrivalNs = arrivalMs * 1_000_000;
    if (!known || ownTimeOf(arrivalMs) < sentNs) {
      known = true;
      ownNs = sentNs;
      stationNs = arrivalNs;
    }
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
