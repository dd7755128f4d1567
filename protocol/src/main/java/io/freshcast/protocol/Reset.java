package io.freshcast.protocol;

import java.nio.ByteBuffer;

/**
 * A station's hint that it does not know a connection, as after a restart.
 *
 * <pre>
 * version u8 | 5 u8 | the last 8 bytes of the datagram it answers
 * </pre>
 *
 * <p>It cannot be authenticated, so an agent takes it only as a reason to try a new handshake.
 */
public final class Reset {
  private static final int BYTES = 2 + Long.BYTES;

  private Reset() {}

  public static byte[] answering(byte[] datagram) {
    return Wire.begin(Wire.Kind.RESET, BYTES).putLong(echoOf(datagram)).array();
  }

  /** The part of an uplink datagram that a reset repeats, and so also the echo in a reset. */
  public static long echoOf(byte[] datagram) {
    return datagram.length < BYTES
        ? 0
        : ByteBuffer.wrap(datagram).getLong(datagram.length - Long.BYTES);
  }
}
