package io.freshcast.station.core.recovery;

/** The two ways in which a connection can acknowledge. */
public enum AckMode {
  /** Each packet is acknowledged unasked. */
  EAGER,
  /** The agent acknowledges only when the station asks, and then lists many packets at once. */
  POLLED;

  /**
   * The mode of a connection to a station in this mode. The first release's agents cannot be
   * polled.
   */
  public AckMode forAgent(boolean pollable) {
    return pollable ? this : EAGER;
  }
}
