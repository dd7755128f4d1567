package io.freshcast.agent.core;

import io.freshcast.protocol.Rejected;

/**
 * The agent's state machine, which each wire version implements. Hand it datagrams, then call
 * {@link #poll}, and call that again by the time it returns.
 */
public interface AgentCore {
  /** Keeps asking the station until {@link Effects#caughtUp} has been called. */
  void askIfCaughtUp(long nowNs);

  /** Pings once in each quiet time from now on, busy or not, to keep {@link Standing} fresh. */
  void watchStanding(long nowNs);

  void receive(byte[] datagram, long nowNs) throws Rejected;

  /** Whether it has had a value of each topic, although the station may not vouch for them. */
  boolean hasSeenAll();

  /**
   * Says that the station's host has refused a datagram: the way is free, and the station is not
   * running.
   */
  void onRefused(long nowNs);

  /** Sends what is due, and returns when to call again if nothing arrives. */
  long poll(long nowNs);

  /**
   * Deletes the values whose lifetimes have ended, and returns when the next one ends. {@link
   * #poll} does that too, so this is for an agent that has left.
   */
  long expire(long nowNs);

  /** Sends a last ACK and says goodbye, so that the station stops sending at once. */
  void leave(long nowNs);
}
