package io.freshcast.station.mqtt.listener;

import io.freshcast.station.core.inbox.Offer;
import io.freshcast.station.mqtt.MqttFramer;
import io.freshcast.station.mqtt.Publish;
import io.netty.buffer.ByteBuf;
import io.netty.handler.codec.mqtt.MqttConnectMessage;
import io.netty.handler.codec.mqtt.MqttConnectPayload;
import io.netty.handler.codec.mqtt.MqttConnectVariableHeader;
import io.netty.handler.codec.mqtt.MqttProperties;
import io.netty.handler.codec.mqtt.MqttVersion;
import java.net.ProtocolException;
import org.jspecify.annotations.Nullable;

/**
 * What a CONNECT packet asks for, in the terms of MQTT 5.
 *
 * @param clientId empty if the client leaves it to the listener
 * @param expirySeconds how long its session outlasts the connection
 * @param extendedLogin whether it names a method of authentication
 * @param maxPacketBytes the largest packet that it takes
 * @param isValid whether its properties keep the rules of MQTT 5, section 3.1.2.11
 */
record Connect(
    boolean version5,
    String clientId,
    boolean cleanStart,
    long expirySeconds,
    int keepAliveSeconds,
    @Nullable Will will,
    boolean extendedLogin,
    long maxPacketBytes,
    boolean isValid) {
  private static final int CONNECT = 0x10;
  private static final int BRIDGE_BIT = 0x80;
  private static final long FOR_EVER = 0xffff_ffffL;

  /** The update that stands for a client that has gone without a word. */
  record Will(Offer offer, long delaySeconds) {}

  static Connect of(MqttConnectMessage packet) {
    MqttConnectVariableHeader header = packet.variableHeader();
    MqttConnectPayload payload = packet.payload();
    boolean version5 = header.version() == MqttVersion.MQTT_5.protocolLevel();
    Will will = null;
    if (header.isWillFlag()) {
      Publish message =
          new Publish(
              payload.willTopic(),
              payload.willMessageInBytes(),
              0,
              0,
              header.isWillRetain(),
              false,
              number(payload.willProperties(), MqttProperties.PUBLICATION_EXPIRY_INTERVAL, 0),
              null);
      will =
          new Will(
              message.toOffer(message.retention(), /* withheld= */ false, 0),
              number(payload.willProperties(), MqttProperties.WILL_DELAY_INTERVAL, 0));
    }
    return new Connect(
        version5,
        payload.clientIdentifier(),
        header.isCleanSession(),
        number(
            header.properties(),
            MqttProperties.SESSION_EXPIRY_INTERVAL,
            version5 || header.isCleanSession() ? 0 : FOR_EVER),
        header.keepAliveTimeSeconds(),
        will,
        header.properties().getProperty(MqttProperties.AUTHENTICATION_METHOD) != null,
        number(header.properties(), MqttProperties.MAXIMUM_PACKET_SIZE, Long.MAX_VALUE),
        isValid(header.properties()));
  }

  private static boolean isValid(MqttProperties properties) {
    return number(properties, MqttProperties.MAXIMUM_PACKET_SIZE, 1) > 0
        && number(properties, MqttProperties.RECEIVE_MAXIMUM, 1) > 0
        && number(properties, MqttProperties.REQUEST_PROBLEM_INFORMATION, 0) <= 1
        && number(properties, MqttProperties.REQUEST_RESPONSE_INFORMATION, 0) <= 1
        && (properties.getProperty(MqttProperties.AUTHENTICATION_DATA) == null
            || properties.getProperty(MqttProperties.AUTHENTICATION_METHOD) != null);
  }

  static long number(MqttProperties properties, int id, long otherwise) {
    return properties.getProperty(id) instanceof MqttProperties.IntegerProperty given
        ? Integer.toUnsignedLong(given.value())
        : otherwise;
  }

  /**
   * A Mosquitto bridge sets the top bit of its protocol level, to ask that nothing of its own be
   * sent back. The listener sends nothing back, so the bit is cleared before Netty sees it.
   */
  static void clearBridgeBit(ByteBuf packet) throws ProtocolException {
    ByteBuf in = packet.duplicate();
    if (in.readUnsignedByte() == CONNECT && MqttFramer.varint(in) > Short.BYTES) {
      int level = in.readUnsignedShort() + in.readerIndex();
      if (level < in.writerIndex()) {
        in.setByte(level, in.getByte(level) & ~BRIDGE_BIT);
      }
    }
  }
}
