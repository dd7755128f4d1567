package io.freshcast.agent.state;

import static java.util.Objects.requireNonNullElse;

import io.freshcast.agent.core.Delivery;
import io.freshcast.agent.core.HeldValue;
import io.freshcast.protocol.Epoch;
import io.freshcast.protocol.Mark;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import java.util.zip.CRC32C;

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

  /** Puts a file's records into {@code state}, up to the first that is damaged. */
  public static Outcome read(byte[] file, String user, State state) {
    ByteBuffer records = ByteBuffer.wrap(file);
    try {
      DataInputStream header = next(records);
      if (header.readByte() != HEADER) {
        return Outcome.DAMAGED;
      } else if (header.readUnsignedShort() > FORMAT) {
        return Outcome.NEWER_FORMAT;
      } else if (!header.readUTF().equals(user)) {
        return Outcome.OTHER_USER;
      }
      while (records.hasRemaining()) {
        apply(next(records), state);
      }
      return Outcome.WHOLE;
    } catch (IOException | BufferUnderflowException e) {
      return Outcome.DAMAGED;
    }
  }

  private static void apply(DataInputStream in, State state) throws IOException {
    switch (in.readByte()) {
      case VALUE -> state.put(readValue(in));
      case REMOVAL -> state.remove(in.readUTF());
      case HANDLED -> state.setHandled(in.readUTF(), in.readUTF(), in.readLong());
      case MARK -> state.setMark(new Mark(in.readInt(), in.readLong()));
      default -> throw new IOException("unknown record");
    }
  }

  private static HeldValue readValue(DataInputStream in) throws IOException {
    String topic = in.readUTF();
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

  private static DataInputStream next(ByteBuffer records) throws IOException {
    int length = records.getInt();
    int checksum = records.getInt();
    int start = records.position();
    if (length <= 0
        || length > records.remaining()
        || checksum != checksum(records.array(), start, length)) {
      throw new IOException("damaged record");
    }
    records.position(start + length);
    return new DataInputStream(new ByteArrayInputStream(records.array(), start, length));
  }

  private static byte[] record(int type, Body body) {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (DataOutputStream out = new DataOutputStream(bytes)) {
      out.writeLong(0); // room for the length and the checksum
      out.writeByte(type);
      body.write(out);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    byte[] record = bytes.toByteArray();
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
