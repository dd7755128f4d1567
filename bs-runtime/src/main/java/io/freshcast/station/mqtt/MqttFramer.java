package io.freshcast.station.mqtt;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.freshcast.protocol.Wire;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.handler.codec.mqtt.MqttProperties;
import io.netty.handler.codec.mqtt.MqttReasonCodes;
import java.net.ProtocolException;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Cuts a stream into MQTT packets, and skips an oversized PUBLISH as it passes. Netty's decoder
 * would drop the connection and Paho's would allocate all of it; at QoS 1 the same message would
 * then come again after every reconnection, and stop all other topics.
 */
public final class MqttFramer {
  private static final int PUBLISH = 3;

  /** Room for a topic and properties. */
  private static final int SLACK_BYTES = 16 << 10;

  /** Those of a message's properties that matter here. */
  private record Properties(
      long expirySeconds, @Nullable Long republishedFrom, List<Integer> subscriptionIds) {
    static final Properties NONE = new Properties(0, null, List.of());
  }

  private final int maxPacketBytes;
  private boolean hasProperties;
  private int toSkip;

  public MqttFramer(int maxPayloadBytes) {
    maxPacketBytes = maxPayloadBytes + SLACK_BYTES;
  }

  public int maxPacketBytes() {
    return maxPacketBytes;
  }

  public void speakVersion5() {
    hasProperties = true;
  }

  /** Reads one packet if all of it is there: a {@link Publish}, or else its bytes as they are. */
  public @Nullable Object next(ByteBuf in) throws ProtocolException {
    int skipped = Math.min(toSkip, in.readableBytes());
    in.skipBytes(skipped);
    toSkip -= skipped;
    int start = in.readerIndex();
    int first = in.isReadable() ? in.readUnsignedByte() : 0;
    int length = varint(in);
    boolean publish = first >> 4 == PUBLISH;
    if (length > maxPacketBytes && !publish) {
      throw new ProtocolViolation(
          MqttReasonCodes.Disconnect.PACKET_TOO_LARGE,
          "a packet of " + length + " bytes, which is not MQTT or is too large");
    }
    try {
      if (length > maxPacketBytes
          && in.readableBytes() >= 2
          && in.readableBytes() >= 4 + in.getUnsignedShort(in.readerIndex())) {
        int end = in.readerIndex() + length;
        Publish head = publish(first, in, /* whole= */ false);
        toSkip = Math.max(0, end - in.readerIndex());
        return head;
      } else if (length >= 0 && length <= in.readableBytes()) {
        ByteBuf body = in.readSlice(length);
        return publish
            ? publish(first, body, /* whole= */ true)
            : in.retainedSlice(start, in.readerIndex() - start);
      }
    } catch (IndexOutOfBoundsException | IllegalArgumentException e) {
      throw new ProtocolException("a malformed PUBLISH");
    }
    in.readerIndex(start);
    return null;
  }

  private Publish publish(int first, ByteBuf in, boolean whole) throws ProtocolException {
    int qos = (first >> 1) & 3;
    if (qos == 3) {
      throw new ProtocolException("a PUBLISH with QoS 3");
    }
    ByteBuf name = in.readSlice(in.readUnsignedShort());
    String topic = ByteBufUtil.isText(name, UTF_8) ? name.toString(UTF_8) : "";
    int id = qos > 0 ? in.readUnsignedShort() : 0;
    if (qos > 0 && id == 0) {
      throw new ProtocolException("a PUBLISH with packet id 0");
    }
    Properties properties =
        whole && hasProperties ? properties(in.readSlice(varint(in))) : Properties.NONE;
    byte[] payload = whole ? ByteBufUtil.getBytes(in) : null;
    return new Publish(
        topic,
        payload,
        qos,
        id,
        (first & 1) != 0,
        (first & 8) != 0,
        properties.expirySeconds(),
        properties.republishedFrom(),
        properties.subscriptionIds());
  }

  /** See MQTT 5, section 3.3.2.3. */
  private static Properties properties(ByteBuf properties) throws ProtocolException {
    long expirySeconds = 0;
    Long republishedFrom = null;
    List<Integer> subscriptionIds = new ArrayList<>();
    while (properties.isReadable()) {
      switch (varint(properties)) {
        case MqttProperties.PUBLICATION_EXPIRY_INTERVAL ->
            expirySeconds = properties.readUnsignedInt();
        case MqttProperties.PAYLOAD_FORMAT_INDICATOR -> properties.skipBytes(1);
        case MqttProperties.TOPIC_ALIAS ->
            throw new ProtocolViolation(
                MqttReasonCodes.Disconnect.TOPIC_ALIAS_INVALID,
                "a PUBLISH with a topic alias, although the station allows none");
        case MqttProperties.SUBSCRIPTION_IDENTIFIER -> subscriptionIds.add(varint(properties));
        case MqttProperties.CONTENT_TYPE,
            MqttProperties.RESPONSE_TOPIC,
            MqttProperties.CORRELATION_DATA ->
            properties.skipBytes(properties.readUnsignedShort());
        case MqttProperties.USER_PROPERTY -> {
          String name = text(properties);
          String value = text(properties);
          if (name.equals(Wire.REPUBLISHED_FROM)
              && value.length() == 16
              && value.chars().allMatch(HexFormat::isHexDigit)) {
            republishedFrom = HexFormat.fromHexDigitsToLong(value);
          }
        }
        default -> throw new ProtocolException("a PUBLISH with an unknown property");
      }
    }
    return new Properties(expirySeconds, republishedFrom, subscriptionIds);
  }

  private static String text(ByteBuf in) {
    return in.readSlice(in.readUnsignedShort()).toString(UTF_8);
  }

  /** Returns −1 if the bytes run out. */
  public static int varint(ByteBuf in) throws ProtocolException {
    int value = 0;
    for (int shift = 0; shift < 28; shift += 7) {
      if (!in.isReadable()) {
        return -1;
      }
      byte next = in.readByte();
      value |= (next & 0x7f) << shift;
      if (next >= 0) {
        return value;
      }
    }
    throw new ProtocolException("a malformed length");
  }
}
