package io.freshcast.protocol.v1;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.freshcast.protocol.Fields;
import io.freshcast.protocol.Inventory;
import io.freshcast.protocol.Mark;
import io.freshcast.protocol.Receipt;
import io.freshcast.protocol.Rejected;
import io.freshcast.protocol.Wire;
import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;

/**
 * Frames to bytes and back. A field without a width is a varint, and one in brackets may be absent.
 *
 * <pre>
 * whole     1 | spread u8 | version | payload
 * deletion  2 | spread u8 | version
 * fragment  3 | spread u8 | version | size | stride | index | bytes
 * topic     4 | key id u32  | key, 32 bytes | name
 * pong      5 | flags u8  | [keep-alive ms] | [number u16 | arrival ms] | [checkpoint]
 * ack       6 | flags u8  | delay µs | count u8 | receipts | [keep-alive ms] | [arrival u32]
 * bye       7
 * poll      8 | depth u8
 * lifetime  9 | version | end ms × 2 + renews
 * part     10 | key id u32  | size | offset | bytes of a topic frame
 * checkpoint  scope u32 | version | digest u64
 * receipt   gap × 4 + whole × 2 + new key id | key id u32, if new
 * </pre>
 */
public final class FrameCodec {
  /** The most that a {@link Frame.Whole} adds to its payload. */
  public static final int WHOLE_OVERHEAD_BYTES = 2 + 8;

  /** The most that a {@link Frame.Fragment} adds to its bytes. */
  public static final int FRAGMENT_OVERHEAD_BYTES = WHOLE_OVERHEAD_BYTES + 3 + 2 + 2;

  /** What a {@link Frame.Topic} adds to its name. */
  public static final int TOPIC_OVERHEAD_BYTES = 1 + Integer.BYTES + Wire.KEY_BYTES;

  /** The most that a {@link Frame.TopicPart} adds to its bytes. */
  public static final int PART_OVERHEAD_BYTES = 1 + Integer.BYTES + 2 + 2;

  /** The most that one receipt takes. */
  public static final int RECEIPT_BYTES = 8 + Integer.BYTES;

  /** The most that a {@link Frame.Pong} takes. */
  public static final int PONG_BYTES = 2 + 5 + 8 + 20;

  /** The most that a {@link Frame.Lifetime} takes. */
  public static final int LIFETIME_BYTES = 1 + 8 + 7;

  public static final int POLL_BYTES = 2;

  private static final byte WHOLE = 1;
  private static final byte DELETION = 2;
  private static final byte FRAGMENT = 3;
  private static final byte TOPIC = 4;
  private static final byte PONG = 5;
  private static final byte ACK = 6;
  private static final byte BYE = 7;
  private static final byte POLL = 8;
  private static final byte LIFETIME = 9;
  private static final byte TOPIC_PART = 10;

  private static final int HAS_KEEP_ALIVE = 2;
  private static final int HAS_ARRIVAL = 4;
  private static final int INVENTORY_SHIFT = 2;
  private static final int HAS_ECHO = 16;
  private static final int CURRENT = 32;
  private static final int HAS_CHECKPOINT = 64;
  private static final int DONE = 128;
  private static final List<Inventory> INVENTORIES = List.of(Inventory.values());

  /** 69 years, which leaves room to reckon in nanoseconds. */
  private static final long MAX_CLOCK_MS = 1L << 41;

  private static final int MIN_STRIDE = 64;
  private static final long MAX_ACK_DELAY_US = 0xffff_ffffL;

  private FrameCodec() {}

  /** The most bytes that an update takes. */
  public static int mostBytes(Frame.Update update) {
    if (update instanceof Frame.Fragment fragment) {
      return FRAGMENT_OVERHEAD_BYTES + fragment.bytes().length;
    }
    return WHOLE_OVERHEAD_BYTES
        + (update instanceof Frame.Whole whole ? whole.payload().length : 0);
  }

  /** The bytes of a frame that carries no value. */
  public static byte[] encode(Frame frame) {
    ByteBuffer out = ByteBuffer.allocate(1024);
    encode(frame, out);
    return Fields.written(out);
  }

  static void encode(Frame frame, ByteBuffer out) {
    if (frame instanceof Frame.Whole whole) {
      putUpdate(WHOLE, whole, out);
      out.put(whole.payload());
    } else if (frame instanceof Frame.Deletion deletion) {
      putUpdate(DELETION, deletion, out);
    } else if (frame instanceof Frame.Fragment fragment) {
      putUpdate(FRAGMENT, fragment, out);
      Fields.putVarint(out, fragment.size());
      Fields.putVarint(out, fragment.stride());
      Fields.putVarint(out, fragment.index());
      out.put(fragment.bytes());
    } else if (frame instanceof Frame.Topic topic) {
      out.put(TOPIC).putInt(topic.keyId()).put(topic.key()).put(topic.name().getBytes(UTF_8));
    } else if (frame instanceof Frame.TopicPart part) {
      Fields.putVarint(out.put(TOPIC_PART).putInt(part.keyId()), part.size());
      Fields.putVarint(out, part.offset());
      out.put(part.bytes());
    } else if (frame instanceof Frame.Ack ack) {
      putAck(ack, out);
    } else if (frame instanceof Frame.Pong pong) {
      putPong(pong, out);
    } else if (frame instanceof Frame.Lifetime lifetime) {
      Fields.putVarint(out.put(LIFETIME), lifetime.version());
      Fields.putVarint(out, (lifetime.endMs() << 1) | (lifetime.renews() ? 1 : 0));
    } else if (frame instanceof Frame.Poll poll) {
      out.put(POLL).put((byte) poll.depth());
    } else if (frame instanceof Frame.Bye) {
      out.put(BYE);
    } else {
      throw new IllegalArgumentException("an unknown frame has no layout");
    }
  }

  public static Frame decode(byte[] plain) throws Rejected {
    ByteBuffer in = ByteBuffer.wrap(plain);
    try {
      return switch (in.get()) {
        case WHOLE ->
            new Frame.Whole(in.get() & 0xff, version(in), Fields.bytes(in, in.remaining()));
        case DELETION -> new Frame.Deletion(in.get() & 0xff, version(in));
        case FRAGMENT -> fragment(in);
        case TOPIC -> topic(in);
        case TOPIC_PART -> topicPart(in);
        case PONG -> pong(in);
        case POLL -> new Frame.Poll(in.get() & 0xff);
        case ACK -> ack(in);
        case LIFETIME -> lifetime(in);
        case BYE -> new Frame.Bye();
        default -> new Frame.Unknown();
      };
    } catch (BufferUnderflowException e) {
      throw new Rejected(Rejected.Reason.MALFORMED);
    }
  }

  private static void putUpdate(byte type, Frame.Update update, ByteBuffer out) {
    out.put(type).put((byte) update.spread());
    Fields.putVarint(out, update.version());
  }

  private static void putAck(Frame.Ack ack, ByteBuffer out) {
    boolean timed = ack.arrivalUs() != Frame.Ack.NO_CLOCK;
    out.put(ACK).put((byte) (flags(ack.ping(), ack.keepAliveNs()) | (timed ? HAS_ARRIVAL : 0)));
    Fields.putVarint(out, Math.min(ack.ackDelayNs() / 1_000, MAX_ACK_DELAY_US));
    out.put((byte) ack.receipts().size());
    long number = 0;
    int keyId = 0;
    for (Receipt receipt : ack.receipts()) {
      boolean newKeyId = receipt.keyId() != keyId;
      Fields.putVarint(
          out, ((receipt.number() - number) << 2) | (receipt.whole() ? 2 : 0) | (newKeyId ? 1 : 0));
      number = receipt.number();
      keyId = receipt.keyId();
      if (newKeyId) {
        out.putInt(keyId);
      }
    }
    putKeepAlive(ack.keepAliveNs(), out);
    if (timed) {
      out.putInt((int) ack.arrivalUs());
    }
  }

  private static void putPong(Frame.Pong pong, ByteBuffer out) {
    Frame.Echo echo = pong.echo();
    Frame.Checkpoint checkpoint = pong.checkpoint();
    int flags =
        flags(pong.caughtUp(), pong.keepAliveNs())
            | (INVENTORIES.indexOf(pong.inventory()) << INVENTORY_SHIFT)
            | (echo == null ? 0 : HAS_ECHO | (echo.current() ? CURRENT : 0))
            | (checkpoint == null ? 0 : HAS_CHECKPOINT)
            | (pong.done() ? DONE : 0);
    putKeepAlive(pong.keepAliveNs(), out.put(PONG).put((byte) flags));
    if (echo != null) {
      Fields.putVarint(out.putShort((short) echo.number()), echo.arrivalMs());
    }
    if (checkpoint != null) {
      Fields.putVarint(out.putInt(checkpoint.mark().scope()), checkpoint.mark().version());
      out.putLong(checkpoint.digest());
    }
  }

  private static Frame lifetime(ByteBuffer in) throws Rejected {
    long version = version(in);
    long packed = Fields.varint(in, 0, 2 * MAX_CLOCK_MS);
    return new Frame.Lifetime(version, packed >> 1, (packed & 1) != 0);
  }

  private static byte flags(boolean lowest, long keepAliveNs) {
    return (byte) ((lowest ? 1 : 0) | (keepAliveNs > 0 ? HAS_KEEP_ALIVE : 0));
  }

  private static void putKeepAlive(long keepAliveNs, ByteBuffer out) {
    if (keepAliveNs > 0) {
      Fields.putVarint(out, keepAliveNs / 1_000_000);
    }
  }

  private static long keepAliveNs(int flags, ByteBuffer in) throws Rejected {
    return (flags & HAS_KEEP_ALIVE) == 0 ? 0 : Fields.varint(in, 1, Integer.MAX_VALUE) * 1_000_000;
  }

  private static Frame pong(ByteBuffer in) throws Rejected {
    int flags = in.get();
    return new Frame.Pong(
        (flags & 1) != 0,
        keepAliveNs(flags, in),
        INVENTORIES.get((flags >> INVENTORY_SHIFT) & 3),
        (flags & HAS_ECHO) == 0
            ? null
            : new Frame.Echo(
                in.getShort() & 0xffff, Fields.varint(in, 0, MAX_CLOCK_MS), (flags & CURRENT) != 0),
        (flags & HAS_CHECKPOINT) == 0
            ? null
            : new Frame.Checkpoint(
                new Mark(in.getInt(), Fields.varint(in, 0, Long.MAX_VALUE)), in.getLong()),
        (flags & DONE) != 0);
  }

  private static long version(ByteBuffer in) throws Rejected {
    return Fields.varint(in, 1, Long.MAX_VALUE);
  }

  private static Frame fragment(ByteBuffer in) throws Rejected {
    int spread = in.get() & 0xff;
    long version = version(in);
    int size = (int) Fields.varint(in, 1, Wire.MAX_VALUE_BYTES);
    int stride = (int) Fields.varint(in, MIN_STRIDE, Wire.MAX_DATAGRAM_BYTES);
    int index = (int) Fields.varint(in, 0, Frame.Fragment.count(size, stride) - 1);
    Fields.require(in.remaining() == Math.min(stride, size - index * stride));
    return new Frame.Fragment(
        spread, version, size, stride, index, Fields.bytes(in, in.remaining()));
  }

  private static Frame topic(ByteBuffer in) throws Rejected {
    int keyId = in.getInt();
    byte[] key = Fields.bytes(in, Wire.KEY_BYTES);
    Fields.require(in.hasRemaining() && in.remaining() <= Wire.MAX_TOPIC_BYTES);
    return new Frame.Topic(keyId, key, Fields.text(in, in.remaining()));
  }

  private static Frame topicPart(ByteBuffer in) throws Rejected {
    int keyId = in.getInt();
    int size = (int) Fields.varint(in, 1, TOPIC_OVERHEAD_BYTES + Wire.MAX_TOPIC_BYTES);
    int offset = (int) Fields.varint(in, 0, size);
    Fields.require(offset + in.remaining() <= size);
    return new Frame.TopicPart(keyId, size, offset, Fields.bytes(in, in.remaining()));
  }

  private static Frame ack(ByteBuffer in) throws Rejected {
    int flags = in.get();
    long ackDelayNs = Fields.varint(in, 0, MAX_ACK_DELAY_US) * 1_000;
    int count = in.get() & 0xff;
    List<Receipt> receipts = new ArrayList<>(count);
    long number = 0;
    int keyId = 0;
    for (int i = 0; i < count; i++) {
      long packed = Fields.varint(in, 0, Long.MAX_VALUE);
      number += packed >>> 2;
      keyId = (packed & 1) == 0 ? keyId : in.getInt();
      receipts.add(new Receipt(number, keyId, (packed & 2) != 0));
    }
    long keepAliveNs = keepAliveNs(flags, in);
    long arrivalUs =
        (flags & HAS_ARRIVAL) == 0 ? Frame.Ack.NO_CLOCK : Integer.toUnsignedLong(in.getInt());
    return new Frame.Ack((flags & 1) != 0, ackDelayNs, receipts, keepAliveNs, arrivalUs);
  }
}
