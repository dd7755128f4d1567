package io.freshcast.protocol.v1;

import io.freshcast.protocol.Rejected;
import java.nio.ByteBuffer;

/** The two bytes that begin every datagram: the wire version, and the kind. */
public final class Datagram {
  public static final byte VERSION = 1;

  /** What a datagram is for: its second byte. */
  public enum Kind {
    HELLO(1),
    WELCOME(2),
    DOWN(3),
    UP(4),
    RESET(5);

    private static final Kind[] ALL = values();
    final byte code;

    Kind(int code) {
      this.code = (byte) code;
    }
  }

  private Datagram() {}

  /** Returns the kind of a datagram, having checked its protocol version. */
  public static Kind kindOf(byte[] datagram) throws Rejected {
    if (datagram.length < 2) {
      throw new Rejected(Rejected.Reason.MALFORMED);
    }
    if (datagram[0] != VERSION) {
      throw new Rejected(Rejected.Reason.VERSION);
    }
    for (Kind kind : Kind.ALL) {
      if (kind.code == datagram[1]) {
        return kind;
      }
    }
    throw new Rejected(Rejected.Reason.MALFORMED);
  }

  public static ByteBuffer begin(Kind kind, int capacity) {
    return ByteBuffer.allocate(capacity).put(VERSION).put(kind.code);
  }
}
