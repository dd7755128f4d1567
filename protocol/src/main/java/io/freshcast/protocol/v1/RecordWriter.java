package io.freshcast.protocol.v1;

import io.freshcast.protocol.Aead;
import io.freshcast.protocol.Fields;
import io.freshcast.protocol.Wire;
import java.nio.ByteBuffer;
import javax.crypto.SecretKey;

/**
 * Seals frames into datagrams.
 *
 * <pre>
 * datagram  version u8 | kind u8 | number of the first record u48 | records
 * record    key id u32 | length u16 | sealed frame | tag, 16 bytes
 * </pre>
 *
 * <p>A key id names a key. Records are numbered across all key ids and the number is the nonce, so
 * no nonce repeats as long as each key is used with a single writer and its siblings.
 */
public final class RecordWriter {
  public static final int HEADER_BYTES = 8;
  public static final int RECORD_OVERHEAD_BYTES = Integer.BYTES + Short.BYTES + Wire.TAG_BYTES;

  static final byte[] NO_ASSOCIATED_DATA = {};

  /** What siblings have in common. */
  private static final class Family {
    final Datagram.Kind kind;
    final Aead aead = new Aead();
    final ByteBuffer plain;
    long firstUnclaimed = 1;

    Family(Datagram.Kind kind, int maxDatagramBytes) {
      this.kind = kind;
      plain = ByteBuffer.allocate(maxDatagramBytes);
    }
  }

  private final Family family;
  private final ByteBuffer out;
  private long nextNumber;
  private long claimedUntil;

  public RecordWriter(Datagram.Kind kind, int maxDatagramBytes) {
    this(new Family(kind, maxDatagramBytes));
  }

  private RecordWriter(Family family) {
    this.family = family;
    out = Datagram.begin(family.kind, family.plain.capacity()).position(HEADER_BYTES);
  }

  /**
   * Returns a writer that fills another datagram at the same time, on the same thread. A datagram
   * that is begun later has higher numbers.
   */
  public RecordWriter sibling() {
    return new RecordWriter(family);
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
  public long add(int keyId, SecretKey key, Frame frame) {
    if (isEmpty()) {
      claimNumbers();
    }
    ByteBuffer plain = family.plain.clear();
    FrameCodec.encode(frame, plain);
    out.putInt(keyId).putShort((short) plain.position());
    family.aead.seal(key, nextNumber, NO_ASSOCIATED_DATA, plain.array(), plain.position(), out);
    return nextNumber++;
  }

  /** Returns the datagram, and begins the next. */
  public byte[] finish() {
    if (!isEmpty() && family.firstUnclaimed == claimedUntil) {
      family.firstUnclaimed = nextNumber; // no sibling has claimed since, so none need be skipped
    }
    byte[] datagram = Fields.written(out);
    out.position(HEADER_BYTES);
    return datagram;
  }

  /** A datagram's numbers are consecutive, so it claims as many as it could ever hold. */
  private void claimNumbers() {
    nextNumber = family.firstUnclaimed;
    claimedUntil = nextNumber + out.capacity() / RECORD_OVERHEAD_BYTES;
    family.firstUnclaimed = claimedUntil;
    out.putShort(2, (short) (nextNumber >>> 32)).putInt(4, (int) nextNumber);
  }
}
