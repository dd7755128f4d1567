package io.freshcast.station.mqtt.broker;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import io.freshcast.protocol.Wire;
import io.freshcast.station.mqtt.MqttFramer;
import io.freshcast.station.mqtt.Publish;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.io.IOException;
import java.io.InputStream;
import java.net.ProtocolException;
import java.util.HexFormat;

/**
 * What a broker sends, made safe for Paho. An emoji or a control character in a topic or a property
 * kills Paho's reader, so properties are dropped and such topics pass through it in disguise:
 * {@code #}, a digit of flags, and the topic in hexadecimal. No real topic holds a {@code #}. The
 * flags say that a payload was skipped, or that a message is a repeat, which Paho's MQTT 5 client
 * forgets.
 */
final class SafeStream extends InputStream {
  private static final int OVERSIZED = 1;
  private static final int DUPLICATE = 2;
  private static final int CONNACK = 0x20;
  private static final int UNSUPPORTED_IN_3 = 0x01;
  private static final int UNSUPPORTED_IN_5 = 0x84;

  private final InputStream in;
  private final MqttFramer framer;
  private final boolean version5;
  private final byte[] chunk = new byte[16 << 10];
  private final ByteBuf raw = Unpooled.buffer();
  private final ByteBuf safe = Unpooled.buffer();
  private volatile boolean answered;
  private volatile boolean refusedVersion;
  private volatile boolean hungUp;

  SafeStream(InputStream in, int maxPayloadBytes, boolean version5) {
    this.in = in;
    this.version5 = version5;
    framer = new MqttFramer(maxPayloadBytes);
    if (version5) {
      framer.speakVersion5();
    }
  }

  /** Undoes the disguise, given what Paho delivered. */
  static Publish restore(String topic, byte[] payload, int qos, int id, boolean retain) {
    if (!topic.startsWith("#")) {
      return new Publish(topic, payload, qos, id, retain, false);
    }
    int flags = topic.charAt(1) - '0';
    String real = new String(HexFormat.of().parseHex(topic, 2, topic.length()), UTF_8);
    return new Publish(
        real, (flags & OVERSIZED) != 0 ? null : payload, qos, id, retain, (flags & DUPLICATE) != 0);
  }

  /** Whether the broker said that it does not speak this version of MQTT. */
  boolean refusedVersion() {
    return refusedVersion;
  }

  /** Whether the broker closed the connection without a word, as some do at an unknown version. */
  boolean hungUpUnanswered() {
    return hungUp && !answered;
  }

  @Override
  public int available() {
    return safe.readableBytes();
  }

  @Override
  public int read() throws IOException {
    return fill() ? safe.readUnsignedByte() : -1;
  }

  @Override
  public int read(byte[] bytes, int offset, int length) throws IOException {
    if (length > 0 && !fill()) {
      return -1;
    }
    int count = Math.min(length, safe.readableBytes());
    safe.readBytes(bytes, offset, count);
    return count;
  }

  private boolean fill() throws IOException {
    while (!safe.isReadable()) {
      safe.clear();
      Object packet = framer.next(raw);
      if (packet instanceof Publish publish) {
        disguise(publish);
      } else if (packet instanceof ByteBuf other) {
        safe.writeBytes(other);
        other.release();
        noteConnack();
      } else {
        int count = in.read(chunk);
        hungUp = count < 0;
        if (hungUp) {
          return false;
        }
        raw.discardReadBytes().writeBytes(chunk, 0, count);
      }
    }
    return true;
  }

  private void noteConnack() throws ProtocolException {
    if (!answered && safe.getUnsignedByte(0) == CONNACK && safe.readableBytes() >= 4) {
      answered = true;
      int code = safe.getUnsignedByte(safe.getByte(1) < 0 ? 4 : 3);
      refusedVersion = version5 && (code == UNSUPPORTED_IN_3 || code == UNSUPPORTED_IN_5);
      if (refusedVersion) {
        throw new ProtocolException("it does not speak MQTT 5");
      }
    }
  }

  private void disguise(Publish publish) {
    byte[] topic = publish.topic().getBytes(UTF_8);
    int flags = (publish.payload() == null ? OVERSIZED : 0) | (publish.duplicate() ? DUPLICATE : 0);
    if (flags != 0 || !isPlain(topic)) {
      String hex =
          HexFormat.of().formatHex(topic, 0, Math.min(topic.length, 2 * Wire.MAX_TOPIC_BYTES));
      topic = ("#" + flags + hex).getBytes(UTF_8);
    }
    byte[] payload = requireNonNullElse(publish.payload(), new byte[0]);
    safe.writeByte(0x30 | (publish.qos() << 1) | (publish.retain() ? 1 : 0));
    int rest = 2 + topic.length + (publish.qos() > 0 ? 2 : 0) + (version5 ? 1 : 0) + payload.length;
    for (; rest >= 0x80; rest >>>= 7) {
      safe.writeByte(rest | 0x80);
    }
    safe.writeByte(rest).writeShort(topic.length).writeBytes(topic);
    if (publish.qos() > 0) {
      safe.writeShort(publish.id());
    }
    safe.writeZero(version5 ? 1 : 0).writeBytes(payload);
  }

  private static boolean isPlain(byte[] topic) {
    for (byte b : topic) {
      if (b < ' ' || b > '~' || b == '#') {
        return false;
      }
    }
    return topic.length > 0;
  }
}
