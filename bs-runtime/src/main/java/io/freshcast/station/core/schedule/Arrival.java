package io.freshcast.station.core.schedule;

import io.freshcast.station.core.recovery.AckMode;

/**
 * What the scheduler is told of a new connection.
 *
 * @param roundTripNs of the handshake, or 0 if that is unknown
 * @param heldUpTo the version from which it resumes, or 0
 * @param wakeEveryNs 0 if the device does not sleep
 */
public record Arrival(
    AckMode acks, long roundTripNs, long keepAliveNs, long heldUpTo, long wakeEveryNs) {
  /** A device that holds nothing, and stays awake. */
  public Arrival(AckMode acks, long roundTripNs, long keepAliveNs) {
    this(acks, roundTripNs, keepAliveNs, 0, 0);
  }
}
