package io.freshcast.protocol;

import java.util.List;

/** The plaintext of one record. {@link FrameCodec} has the layouts. */
public sealed interface Frame {

  /** News of a topic, sealed under that topic's key. */
  sealed interface Update extends Frame {
    /** The ACK waits a random time of up to this many steps, so that listeners take turns. */
    int spread();

    long version();
  }

  /** A value that fits one record. */
  record Whole(int spread, long version, byte[] payload) implements Update {}

  /** The topic has no value any more. */
  record Deletion(int spread, long version) implements Update {}

  /** Fragment {@code index} of a value of {@code size} bytes that is cut every {@code stride}. */
  record Fragment(int spread, long version, int size, int stride, int index, byte[] bytes)
      implements Update {
    public static int count(int size, int stride) {
      return (size + stride - 1) / stride;
    }
  }

  /** Gives an agent a topic's name, key id and key. */
  record Topic(int keyId, byte[] key, String name) implements Frame {}

  /**
   * A sign of life from the station.
   *
   * @param caughtUp whether this connection has acknowledged a value of each of its topics
   */
  record Pong(boolean caughtUp) implements Frame {}

  /**
   * The records that an agent heard last, in ascending order. It doubles as the keep-alive.
   *
   * @param ping whether the agent asks for a {@link Pong}
   * @param ackDelayNs how long ago the last of the receipts' records arrived
   */
  record Ack(boolean ping, long ackDelayNs, List<Receipt> receipts) implements Frame {}

  /** The agent is leaving. */
  record Bye() implements Frame {}

  /** A frame from a later revision of the protocol, to be ignored. */
  record Unknown() implements Frame {}
}
