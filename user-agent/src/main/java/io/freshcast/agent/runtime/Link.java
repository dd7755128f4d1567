package io.freshcast.agent.runtime;

import io.freshcast.agent.core.Effects;
import io.freshcast.protocol.Group;
import io.freshcast.protocol.radio.RadioParameters;
import java.io.Closeable;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/**
 * The way to the stations, which are known by their place in a list. Only {@link #wakeUp} may be
 * called off the agent's thread.
 */
public interface Link extends Closeable {
  /** Takes what arrives. */
  interface Receiver {
    void receive(byte[] datagram);

    /** The way is free, but no station has had the last hello. */
    void onRefused();
  }

  String TOO_MANY_LARGE_VALUES =
      "too many large values are arriving at once; some wait until there is room";

  int stations();

  /** See {@link Effects#radio}. */
  default @Nullable RadioParameters radio() {
    return null;
  }

  /** Drops a datagram rather than wait. */
  void send(int station, byte[] datagram);

  /** See {@link Effects#sendHello}. */
  default void sendHello(int station, byte[] datagram) {
    send(station, datagram);
  }

  /** See {@link Effects#joined}. */
  void onJoined(int station, @Nullable Group group, @Nullable RadioParameters radio);

  /** Puts a trouble into words, with what to check. */
  String advice(int station, Effects.Trouble trouble);

  /** Hands over what has arrived, waiting for at most {@code waitNs} if nothing has. */
  void read(long waitNs, Receiver receiver) throws IOException;

  /** What is known to keep it from sending, if anything. Any thread may ask. */
  default @Nullable String problem() {
    return null;
  }

  /** Ends the present or the next wait. */
  void wakeUp();
}
