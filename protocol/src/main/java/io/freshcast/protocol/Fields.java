package io.freshcast.protocol;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.util.Arrays;

/** Variable-length fields. Reading past the end throws {@link BufferUnderflowException}. */
public final class Fields {
  private Fields() {}

  /** Writes unsigned LEB128: seven bits a byte, the lowest first. */
  public static void putVarint(ByteBuffer out, long value) {
    long rest = value;
    while (rest >= 0x80) {
      out.put((byte) (rest | 0x80));
      rest >>>= 7;
    }
    out.put((byte) rest);
  }

  /** Reads a varint of at most eight bytes, whose value must lie in {@code [min, max]}. */
  public static long varint(ByteBuffer in, long min, long max) throws Rejected {
    long value = 0;
    for (int shift = 0; shift < 56; shift += 7) {
      byte next = in.get();
      value |= (long) (next & 0x7f) << shift;
      if (next >= 0) {
        require(value >= min && value <= max);
        return value;
      }
    }
    throw new Rejected(Rejected.Reason.MALFORMED);
  }

  public static byte[] bytes(ByteBuffer in, int length) {
    byte[] bytes = new byte[length];
    in.get(bytes);
    return bytes;
  }

  public static String text(ByteBuffer in, int length) throws Rejected {
    try {
      return UTF_8.newDecoder().decode(ByteBuffer.wrap(bytes(in, length))).toString();
    } catch (CharacterCodingException e) {
      throw new Rejected(Rejected.Reason.MALFORMED);
    }
  }

  /** Returns what has been written to a buffer. */
  public static byte[] written(ByteBuffer out) {
    return Arrays.copyOf(out.array(), out.position());
  }

  public static void require(boolean wellFormed) throws Rejected {
    if (!wellFormed) {
      throw new Rejected(Rejected.Reason.MALFORMED);
    }
  }
}
