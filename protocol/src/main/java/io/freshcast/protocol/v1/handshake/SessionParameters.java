package io.freshcast.protocol.v1.handshake;

import io.freshcast.protocol.Epoch;
import io.freshcast.protocol.Fields;
import io.freshcast.protocol.Group;
import io.freshcast.protocol.Rejected;
import io.freshcast.protocol.radio.RadioParameters;
import io.freshcast.protocol.v1.ack.Acknowledger;
import io.freshcast.protocol.v1.ack.EagerAcknowledger;
import io.freshcast.protocol.v1.ack.PolledAcknowledger;
import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/**
 * What a station tells an agent in its welcome.
 *
 * @param connection the key id of this connection's own records
 * @param epoch where the versions on this connection come from
 * @param keepAliveNs the agent sends something at least this often
 * @param quietNs after hearing nothing for this long, the agent asks for a sign of life
 * @param ackStepNs the unit of a value's ACK spread, and the gap before an ACK's second copy
 * @param group where to listen for broadcast or multicast, or null in unicast
 * @param polled whether the agent acknowledges only when asked
 * @param saysDone whether a pong will tell an agent that joins only once when it may leave
 * @param resumed whether the station takes the hello's mark
 * @param radio null unless the link is a modem
 */
public record SessionParameters(
    int connection,
    Epoch epoch,
    long keepAliveNs,
    long quietNs,
    long ackStepNs,
    @Nullable Group group,
    boolean polled,
    boolean saysDone,
    boolean resumed,
    @Nullable RadioParameters radio) {

  private static final int MAX_BYTES = 60 + RadioParameters.MAX_BYTES;
  private static final int POLLED = 1;
  private static final int SAYS_DONE = 2;
  private static final int RESUMED = 4;
  private static final int HAS_RADIO = 8;

  /** What decides this connection's ACKs, from its welcome at {@code nowNs}. */
  public Acknowledger acknowledger(RandomGenerator random, long nowNs) {
    return polled
        ? new PolledAcknowledger(keepAliveNs, random, nowNs)
        : new EagerAcknowledger(ackStepNs, keepAliveNs, random, nowNs);
  }

  byte[] encode() {
    ByteBuffer out = ByteBuffer.allocate(MAX_BYTES).putInt(connection);
    out.putLong(epoch.store()).putLong(epoch.run()).putLong(epoch.floor());
    out.putInt(saturated(keepAliveNs / 1_000_000)).putInt(saturated(quietNs / 1_000_000));
    out.putInt(saturated(ackStepNs / 1_000));
    if (group == null) {
      out.put((byte) 0);
    } else {
      out.put((byte) group.host().length).put(group.host()).putShort((short) group.port());
    }
    int flags =
        (polled ? POLLED : 0)
            | (saysDone ? SAYS_DONE : 0)
            | (resumed ? RESUMED : 0)
            | (radio != null ? HAS_RADIO : 0);
    if (flags != 0) {
      out.put((byte) flags);
    }
    if (radio != null) {
      radio.encode(out);
    }
    return Fields.written(out);
  }

  /** Bytes after the known fields are ignored, which leaves room for more. */
  static SessionParameters decode(byte[] payload) throws Rejected {
    ByteBuffer in = ByteBuffer.wrap(payload);
    try {
      int connection = in.getInt();
      Epoch epoch = new Epoch(in.getLong(), in.getLong(), in.getLong());
      long keepAliveNs = in.getInt() * 1_000_000L;
      long quietNs = in.getInt() * 1_000_000L;
      long ackStepNs = in.getInt() * 1_000L;
      Fields.require(keepAliveNs > 0 && quietNs > 0 && ackStepNs >= 0);
      byte[] address = Fields.bytes(in, in.get() & 0xff);
      Fields.require(address.length == 0 || address.length == 4 || address.length == 16);
      Group group = address.length == 0 ? null : new Group(address, in.getShort() & 0xffff);
      int flags = in.hasRemaining() ? in.get() : 0;
      return new SessionParameters(
          connection,
          epoch,
          keepAliveNs,
          quietNs,
          ackStepNs,
          group,
          (flags & POLLED) != 0,
          (flags & SAYS_DONE) != 0,
          (flags & RESUMED) != 0,
          (flags & HAS_RADIO) == 0 ? null : RadioParameters.decode(in));
    } catch (BufferUnderflowException e) {
      throw new Rejected(Rejected.Reason.MALFORMED);
    }
  }

  private static int saturated(long value) {
    return (int) Math.min(value, Integer.MAX_VALUE);
  }
}
