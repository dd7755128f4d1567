package io.freshcast.protocol;

import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * What a station tells an agent in its welcome.
 *
 * @param connection the lane of this connection's own records
 * @param origin where the versions on this connection come from
 * @param keepAliveNs the agent sends something at least this often
 * @param quietNs after hearing nothing for this long, the agent asks for a sign of life
 * @param ackStepNs the unit of a value's ACK spread, and the gap before an ACK's second copy
 * @param group where to listen for broadcast or multicast, or null in unicast
 */
public record Terms(
    int connection,
    Origin origin,
    long keepAliveNs,
    long quietNs,
    long ackStepNs,
    @Nullable InetSocketAddress group) {

  private static final int MAX_BYTES = 59;

  byte[] encode() {
    ByteBuffer out = ByteBuffer.allocate(MAX_BYTES).putInt(connection);
    out.putLong(origin.store()).putLong(origin.run()).putLong(origin.floor());
    out.putInt(saturated(keepAliveNs / 1_000_000)).putInt(saturated(quietNs / 1_000_000));
    out.putInt(saturated(ackStepNs / 1_000));
    if (group == null) {
      out.put((byte) 0);
    } else {
      byte[] address = group.getAddress().getAddress();
      out.put((byte) address.length).put(address).putShort((short) group.getPort());
    }
    return Fields.written(out);
  }

  /** Bytes after the known fields are ignored, which leaves room for more. */
  static Terms decode(byte[] payload) throws Rejected {
    ByteBuffer in = ByteBuffer.wrap(payload);
    try {
      int connection = in.getInt();
      Origin origin = new Origin(in.getLong(), in.getLong(), in.getLong());
      long keepAliveNs = in.getInt() * 1_000_000L;
      long quietNs = in.getInt() * 1_000_000L;
      long ackStepNs = in.getInt() * 1_000L;
      Fields.require(keepAliveNs > 0 && quietNs > 0 && ackStepNs >= 0);
      byte[] address = Fields.bytes(in, in.get() & 0xff);
      InetSocketAddress group =
          address.length == 0
              ? null
              : new InetSocketAddress(InetAddress.getByAddress(address), in.getShort() & 0xffff);
      return new Terms(connection, origin, keepAliveNs, quietNs, ackStepNs, group);
    } catch (BufferUnderflowException | UnknownHostException e) {
      throw new Rejected(Rejected.Reason.MALFORMED);
    }
  }

  private static int saturated(long value) {
    return (int) Math.min(value, Integer.MAX_VALUE);
  }
}
