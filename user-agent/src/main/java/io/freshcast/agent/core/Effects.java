package io.freshcast.agent.core;

import io.freshcast.protocol.handshake.SessionParameters;

/** What a {@link AgentCore} asks of the world. Stations are known by their place in its list. */
public interface Effects {
  /** Something that the operator should hear of. Each is told once until it has passed. */
  enum Trouble {
    CANNOT_JOIN,
    HEARS_NOTHING,
    STATION_SILENT,
    REASSEMBLY_FULL
  }

  void send(int station, byte[] datagram);

  void joined(int station, SessionParameters parameters);

  void deliver(Delivery delivery);

  default void trouble(int station, Trouble trouble) {}

  /** The station has confirmed that a value of every topic that it has got through. */
  default void caughtUp() {}
}
