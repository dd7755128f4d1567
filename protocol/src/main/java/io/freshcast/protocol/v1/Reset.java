package io.freshcast.protocol.v1;

import io.freshcast.protocol.Epoch;
import java.nio.ByteBuffer;

/**
 * A station's hint that it has no connection for a datagram. For an uplink datagram, that is as
 * after a restart. For a hello, it has sent a welcome and heard nothing since.
 *
 * <pre>
 * version u8 | 5 u8 | [store u64 | run u64] | the last 8 bytes of the datagram it answers
 * </pre>
 *
 * <p>The store and the run are there only on a modem, where several cells hear it. There a station
 * also sends one unasked when it starts.
 *
 * <p>It cannot be authenticated, so an agent takes it only as a reason to try a new handshake.
 */
public final class Reset {
  public static final int BYTES = 2 + Long.BYTES;

  public static final int MODEM_BYTES = BYTES + 2 * Long.BYTES;

  private Reset() {}

  public static byte[] echoing(long echo) {
    return Datagram.begin(Datagram.Kind.RESET, BYTES).putLong(echo).array();
  }

  public static byte[] onModem(Epoch epoch, long echo) {
    return Datagram.begin(Datagram.Kind.RESET, MODEM_BYTES)
        .putLong(epoch.store())
        .putLong(epoch.run())
        .putLong(echo)
        .array();
  }

  /** Whether a reset comes from a station with this epoch's store, in another run. */
  public static boolean tellsOfRestart(byte[] reset, Epoch epoch) {
    ByteBuffer in = ByteBuffer.wrap(reset);
    return reset.length == MODEM_BYTES
        && in.getLong(2) == epoch.store()
        && in.getLong(10) != epoch.run();
  }

  /** Whether a reset names a store, and not this epoch's. */
  public static boolean isOfAnotherCell(byte[] reset, Epoch epoch) {
    return reset.length == MODEM_BYTES && ByteBuffer.wrap(reset).getLong(2) != epoch.store();
  }

  /** The part of a datagram that a reset repeats, and so also the echo in a reset. */
  public static long echoOf(byte[] datagram) {
    return datagram.length < BYTES
        ? 0
        : ByteBuffer.wrap(datagram).getLong(datagram.length - Long.BYTES);
  }
}
