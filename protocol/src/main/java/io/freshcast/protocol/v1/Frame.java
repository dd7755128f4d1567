package io.freshcast.protocol.v1;

import io.freshcast.protocol.Inventory;
import io.freshcast.protocol.Mark;
import io.freshcast.protocol.Receipt;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The plaintext of one record. {@link FrameCodec} has the layouts. */
public sealed interface Frame {

  /** News of a topic, sealed under that topic's key. */
  sealed interface Update extends Frame {
    /**
     * An eager ACK waits a random time of up to this many steps, so that listeners take turns. On a
     * polled connection, its top bit asks for an ACK.
     */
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

  /**
   * Says when a version is to be gone. It comes just before each record of that version.
   *
   * @param endMs on the station's clock, which a {@link Pong} tells
   * @param renews whether the payload is the last one again
   */
  record Lifetime(long version, long endMs, boolean renews) implements Frame {}

  /** Gives an agent a topic's name, key id and key. */
  record Topic(int keyId, byte[] key, String name) implements Frame {}

  /**
   * The bytes from {@code offset} of a {@link Topic} frame of {@code size} bytes, which is too
   * large for a modem's frame.
   */
  record TopicPart(int keyId, int size, int offset, byte[] bytes) implements Frame {}

  /**
   * A sign of life from the station.
   *
   * @param caughtUp whether this connection has acknowledged a value of each of its topics
   * @param keepAliveNs a polled connection's new keep-alive, or 0
   * @param echo null from an older station
   * @param checkpoint only for an agent that keeps marks, once it has caught up
   * @param done whether an agent that joins only once has all that was published before it joined
   */
  record Pong(
      boolean caughtUp,
      long keepAliveNs,
      Inventory inventory,
      @Nullable Echo echo,
      @Nullable Checkpoint checkpoint,
      boolean done)
      implements Frame {
    public Pong(boolean caughtUp, long keepAliveNs, Inventory inventory) {
      this(caughtUp, keepAliveNs, inventory, null, null, /* done= */ false);
    }
  }

  /**
   * Where the agent may resume next time, if it holds what the station takes it to.
   *
   * @param digest the sum of {@link Mark#digestOf} over the values that this connection was spared
   */
  record Checkpoint(Mark mark, long digest) {}

  /**
   * What a pong says of the latest record that the station has had from the agent.
   *
   * @param number the low 16 bits of that record's number
   * @param arrivalMs when it arrived on the station's clock, rounded up
   * @param current whether the agent held the latest of all its topics when it sent that record
   */
  record Echo(int number, long arrivalMs, boolean current) {}

  /** Asks a polled connection to list its latest {@code depth} records, this one among them. */
  record Poll(int depth) implements Frame {}

  /**
   * The records that an agent heard last, in ascending order. It doubles as the keep-alive.
   *
   * @param ping whether the agent asks for a {@link Pong}
   * @param ackDelayNs how long ago the last of the receipts' records arrived
   * @param keepAliveNs the keep-alive that a polled agent follows, or 0 if it does not say
   * @param arrivalUs the low 32 bits of a polled agent's clock when that record arrived, or {@link
   *     #NO_CLOCK}
   */
  record Ack(
      boolean ping, long ackDelayNs, List<Receipt> receipts, long keepAliveNs, long arrivalUs)
      implements Frame {
    public static final long NO_CLOCK = -1;

    public Ack(boolean ping, long ackDelayNs, List<Receipt> receipts) {
      this(ping, ackDelayNs, receipts, 0, NO_CLOCK);
    }

    /** The number of the last record that it lists, or 0. */
    public long highest() {
      return receipts.isEmpty() ? 0 : receipts.get(receipts.size() - 1).number();
    }
  }

  /** The agent is leaving. */
  record Bye() implements Frame {}

  /** A frame from a later revision of the protocol, to be ignored. */
  record Unknown() implements Frame {}
}
