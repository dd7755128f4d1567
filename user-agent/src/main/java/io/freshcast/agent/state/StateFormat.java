package io.freshcast.agent.state;

import static java.util.Objects.requireNonNullElse;

import io.freshcast.agent.core.Delivery;
import io.freshcast.agent.core.HeldValue;
import io.freshcast.platform.DurableFile;
import io.freshcast.protocol.Epoch;
import io.freshcast.protocol.Mark;
import io.freshcast.protocol.Wire;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.StreamCorruptedException;
import java.io.UTFDataFormatException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/**
 * The layout of the state file, format 1. It is a log, in which a later record overrides an earlier
 * one. Any prefix of it is a state that the agent has had.
 *
 * <pre>
 * record   length u32 | CRC-32C of the body u32 | body
 * header   0 | format u16 | the user's name
 * value    1 | topic | store, run, floor, version, listed: u64 each | expires u8
 *            | shown version, its store: u64 each | its expires u8 | size i32, −1 if deleted | payload
 * removal  2 | topic
 * handled  3 | topic | sink | shown version u64
 * mark     4 | scope u32 | version u64
 * </pre>
 *
 * <p>Text is as {@link DataOutputStream#writeUTF} has it. Every later format keeps the start of the
 * header.
 */
public final class StateFormat {
  static final int FORMAT = 1;

  private static final int HEADER = 0;
  private static final int VALUE = 1;
  private static final int REMOVAL = 2;
  private static final int HANDLED = 3;
  private static final int MARK = 4;

  /** A longer record is damaged. A value's other fields take far less than the margin. */
  private static final int MAX_BODY_BYTES = Wire.MAX_VALUE_BYTES + (64 << 10);

  /** How much of a file could be read. */
  public enum Outcome {
    WHOLE,
    DAMAGED,
    OTHER_USER,
    NEWER_FORMAT
  }

  private interface Body {
    void write(DataOutputStream out) throws IOException;
  }

  private StateFormat() {}

  static byte[] header(String user) {
    return record(
        HEADER,
        out -> {
          out.writeShort(FORMAT);
          out.writeUTF(user);
        });
  }

  static byte[] value(HeldValue held) {
    Delivery delivery = held.delivery();
    byte[] payload = delivery.payload();
    return record(
        VALUE,
        out -> {
          out.writeUTF(delivery.topic());
          out.writeLong(held.epoch().store());
          out.writeLong(held.epoch().run());
          out.writeLong(held.epoch().floor());
          out.writeLong(held.version());
          out.writeLong(held.listed());
          out.writeBoolean(held.expires());
          out.writeLong(delivery.version());
          out.writeLong(delivery.store());
          out.writeBoolean(delivery.expires());
          out.writeInt(payload == null ? -1 : payload.length);
          out.write(requireNonNullElse(payload, new byte[0]));
        });
  }

  static byte[] removal(String topic) {
    return record(REMOVAL, out -> out.writeUTF(topic));
  }

  static byte[] handled(String topic, String sink, long version) {
    return record(
        HANDLED,
        out -> {
          out.writeUTF(topic);
          out.writeUTF(sink);
          out.writeLong(version);
        });
  }

  static byte[] mark(Mark mark) {
    return record(
        MARK,
        out -> {
          out.writeInt(mark.scope());
          out.writeLong(mark.version());
        });
  }

  /** The size of a {@link #value} record, by the {@link #textBytes} of its topic. */
  static int valueBytes(int topicBytes, byte @Nullable [] payload) {
    return 71 + topicBytes + (payload == null ? 0 : payload.length);
  }

  /** The size of a {@link #handled} record. */
  static int handledBytes(int topicBytes, String sink) {
    return 17 + topicBytes + textBytes(sink);
  }

  static int textBytes(String text) {
    int bytes = Short.BYTES;
    for (int i = 0; i < text.length(); i++) {
      char c = text.charAt(i);
      bytes += c >= 0x800 ? 3 : c >= 0x80 || c == 0 ? 2 : 1;
    }
    return bytes;
  }

  /** Reads a file that is kept in memory. */
  public static Outcome read(byte[] file, String user, State state) {
    try {
      return read(new ByteArrayInputStream(file), user, state);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /**
   * Puts a file's records into {@code state}, one at a time, up to the first that is damaged.
   *
   * @param file must support {@link InputStream#mark}
   * @throws IOException if the disk fails, which says nothing of the file
   */
  static Outcome read(InputStream file, String user, State state) throws IOException {
    try {
      DataInputStream header = next(file);
      if (header.readByte() != HEADER) {
        return Outcome.DAMAGED;
      } else if (header.readUnsignedShort() > FORMAT) {
        return Outcome.NEWER_FORMAT;
      } else if (!header.readUTF().equals(user)) {
        return Outcome.OTHER_USER;
      }
      while (hasMore(file)) {
        apply(next(file), state);
      }
      return Outcome.WHOLE;
    } catch (EOFException | UTFDataFormatException | StreamCorruptedException e) {
      return Outcome.DAMAGED;
    }
  }

  static byte[] bytesOf(DurableFile.Content content) {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try {
      content.writeTo(bytes);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return bytes.toByteArray();
  }

  private static boolean hasMore(InputStream file) throws IOException {
    file.mark(1);
    boolean more = file.read() >= 0;
    file.reset();
    return more;
  }

  private static void apply(DataInputStream in, State state) throws IOException {
    switch (in.readByte()) {
      case VALUE -> state.put(readValue(in));
      case REMOVAL -> state.remove(in.readUTF());
      case HANDLED -> state.setHandled(in.readUTF(), in.readUTF(), in.readLong());
      case MARK -> state.setMark(new Mark(in.readInt(), in.readLong()));
      default -> throw new StreamCorruptedException("unknown record");
    }
  }

  private static HeldValue readValue(DataInputStream in) throws IOException {
    String topic = in.readUTF().intern(); // the core and the sinks come by the same names
    Epoch epoch = new Epoch(in.readLong(), in.readLong(), in.readLong());
    long version = in.readLong();
    long listed = in.readLong();
    boolean expires = in.readBoolean();
    long shown = in.readLong();
    long store = in.readLong();
    boolean cameToExpire = in.readBoolean();
    byte[] payload = in.readInt() < 0 ? null : in.readAllBytes();
    return new HeldValue(
        epoch, version, listed, expires, new Delivery(topic, shown, payload, store, cameToExpire));
  }

  private static DataInputStream next(InputStream file) throws IOException {
    DataInputStream in = new DataInputStream(file);
    int length = in.readInt();
    int checksum = in.readInt();
    if (length <= 0 || length > MAX_BODY_BYTES) {
      throw new StreamCorruptedException("damaged length");
    }
    byte[] body = new byte[length];
    in.readFully(body);
    if (checksum != checksum(body, 0, length)) {
      throw new StreamCorruptedException("damaged record");
    }
    return new DataInputStream(new ByteArrayInputStream(body));
  }

  private static byte[] record(int type, Body body) {
    byte[] record =
        bytesOf(
            bytes -> {
              DataOutputStream out = new DataOutputStream(bytes);
              out.writeLong(0); // room for the length and the checksum
              out.writeByte(type);
              body.write(out);
            });
    int length = record.length - Long.BYTES;
    return ByteBuffer.wrap(record)
        .putInt(length)
        .putInt(checksum(record, Long.BYTES, length))
        .array();
  }

  private static int checksum(byte[] bytes, int start, int length) {
    CRC32C crc = new CRC32C();
    crc.update(bytes, start, length);
    return (int) crc.getValue();
  }
}
