package io.freshcast.protocol.v1;

import io.freshcast.protocol.Aead;
import io.freshcast.protocol.Fields;
import io.freshcast.protocol.Rejected;
import io.freshcast.protocol.ReplayWindow;
import io.freshcast.protocol.Wire;
import java.nio.ByteBuffer;
import javax.crypto.SecretKey;

/** A cursor over the records of one datagram from a {@link RecordWriter}. */
public final class RecordReader {
  private final ByteBuffer in;
  private long number;
  private int keyId;
  private int sealedBytes;

  public RecordReader(byte[] datagram) throws Rejected {
    Fields.require(datagram.length > RecordWriter.HEADER_BYTES);
    in = ByteBuffer.wrap(datagram);
    number = (in.getLong() & 0xffff_ffff_ffffL) - 1;
  }

  /** Moves to the next record, if there is one. */
  public boolean next() throws Rejected {
    in.position(in.position() + sealedBytes);
    if (!in.hasRemaining()) {
      return false;
    }
    Fields.require(in.remaining() >= RecordWriter.RECORD_OVERHEAD_BYTES);
    keyId = in.getInt();
    sealedBytes = (in.getShort() & 0xffff) + Wire.TAG_BYTES;
    Fields.require(in.remaining() >= sealedBytes);
    number++;
    return true;
  }

  public int keyId() {
    return keyId;
  }

  public long number() {
    return number;
  }

  /** Opens the record, and enters it in {@code window} once it has proved authentic. */
  public Frame open(Aead aead, SecretKey key, ReplayWindow window) throws Rejected {
    if (!window.isFresh(number)) {
      throw new Rejected(Rejected.Reason.REPLAYED);
    }
    byte[] plain =
        aead.open(
            key, number, RecordWriter.NO_ASSOCIATED_DATA, in.array(), in.position(), sealedBytes);
    window.accept(number);
    return FrameCodec.decode(plain);
  }
}
