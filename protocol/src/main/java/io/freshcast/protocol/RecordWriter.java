package io.freshcast.protocol;

import java.nio.ByteBuffer;
import javax.crypto.SecretKey;

/**
 * Seals frames into datagrams.
 *
 * <pre>
 * datagram  version u8 | kind u8 | number of the first record u48 | records
 * record    lane u32 | length u16 | sealed frame | tag, 16 bytes
 * </pre>
 *
 * <p>A lane names a key. Records are numbered across all lanes and the number is the nonce, so no
 * nonce repeats as long as each key is used with a single writer.
 */
public final class RecordWriter {
  public static final int HEADER_BYTES = 8;
  public static final int RECORD_OVERHEAD_BYTES = Integer.BYTES + Short.BYTES + Wire.TAG_BYTES;

  static final byte[] NO_ASSOCIATED_DATA = {};

  private final Aead aead = new Aead();
  private final ByteBuffer plain;
  private final ByteBuffer out;
  private long nextNumber = 1;

  public RecordWriter(Wire.Kind kind, int maxDatagramBytes) {
    plain = ByteBuffer.allocate(maxDatagramBytes);
    out = Wire.begin(kind, maxDatagramBytes).position(HEADER_BYTES);
  }

  public boolean isEmpty() {
    return out.position() == HEADER_BYTES;
  }

  /** The size of the datagram so far. */
  public int length() {
    return out.position();
  }

  /** The size of the largest frame that still fits. */
  public int room() {
    return out.remaining() - RECORD_OVERHEAD_BYTES;
  }

  /** Appends a frame that fits, and returns its record's number. */
  public long add(int lane, SecretKey key, Frame frame) {
    if (isEmpty()) {
      out.putShort(2, (short) (nextNumber >>> 32)).putInt(4, (int) nextNumber);
    }
    FrameCodec.encode(frame, plain.clear());
    out.putInt(lane).putShort((short) plain.position());
    aead.seal(key, nextNumber, NO_ASSOCIATED_DATA, plain.array(), plain.position(), out);
    return nextNumber++;
  }

  /** Returns the datagram, and begins the next. */
  public byte[] finish() {
    byte[] datagram = Fields.written(out);
    out.position(HEADER_BYTES);
    return datagram;
  }
}
