package io.freshcast.agent.core;

import io.freshcast.protocol.Group;
import io.freshcast.protocol.radio.RadioParameters;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** What an {@link AgentCore} asks of the world. Stations are known by their place in its list. */
public interface Effects {
  /** Something that the operator should hear of. Each is told once until it has passed. */
  enum Trouble {
    CANNOT_JOIN,
    HEARS_NOTHING,
    STATION_SILENT,
    NOT_HEARD,
    REASSEMBLY_FULL
  }

  void send(int station, byte[] datagram);

  /**
   * Sends a datagram that asks for a new connection, so the way to the station may be found anew.
   */
  default void sendHello(int station, byte[] datagram) {
    send(station, datagram);
  }

  /**
   * A station has welcomed the agent.
   *
   * @param group where to listen for broadcast or multicast, or null in unicast
   * @param radio what the station says of the modem link, or null over IP
   */
  void joined(int station, @Nullable Group group, @Nullable RadioParameters radio);

  void deliver(Delivery delivery);

  /** The topics that the sinks have from an earlier run, with each one's {@link Delivery#store}. */
  default Map<String, Long> inherited() {
    return Map.of();
  }

  /** What is known so far of the modem link, or null over IP. */
  default @Nullable RadioParameters radio() {
    return null;
  }

  default Memory memory() {
    return Memory.NONE;
  }

  default void stands(Standing standing) {}

  default void trouble(int station, Trouble trouble) {}

  /**
   * The station has confirmed that a value of every topic that it has got through. For an agent
   * that joins only once, each is as new as was published before it joined.
   */
  default void caughtUp() {}
}
