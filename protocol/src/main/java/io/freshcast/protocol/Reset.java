package io.freshcast.protocol;

import java.nio.ByteBuffer;

/**
 * A station's hint that it has no connection for a datagram. For an uplink datagram, that is as
 * after a restart. For a hello, it has sent a welcome and heard nothing since.
 *
 * <pre>
 * version u8 | 5 u8 | the last 8 bytes of the datagram it answers
 * </pre>
 *
 * <p>It cannot be authenticated, so an agent takes it only as a reason to try a new handshake.
 */
public final class Reset {
  public static final int BYTES = 2 + Long.BYTES;

  private Reset() {}

  public static byte[] answering(byte[] datagram) {
    return echoing(echoOf(datagram));
  }

  public static byte[] echoing(long echo) {
    return Wire.begin(Wire.Kind.RESET, BYTES).putLong(echo).array();
  }

  /** The part of a datagram that a reset repeats, and so also the echo in a reset. */
  public static long echoOf(byte[] datagram) {
    return datagram.length < BYTES
        ? 0
        : ByteBuffer.wrap(datagram).getLong(datagram.length - Long.BYTES);
  }
}
