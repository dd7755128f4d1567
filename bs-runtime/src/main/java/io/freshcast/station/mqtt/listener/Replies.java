package io.freshcast.station.mqtt.listener;

import io.freshcast.station.core.observe.Counters;
import io.freshcast.station.mqtt.PublishAckQueue;
import io.freshcast.station.mqtt.ReceiptTable;
import io.netty.handler.codec.mqtt.MqttConnectReturnCode;
import io.netty.handler.codec.mqtt.MqttFixedHeader;
import io.netty.handler.codec.mqtt.MqttMessage;
import io.netty.handler.codec.mqtt.MqttMessageBuilders;
import io.netty.handler.codec.mqtt.MqttMessageIdAndPropertiesVariableHeader;
import io.netty.handler.codec.mqtt.MqttMessageType;
import io.netty.handler.codec.mqtt.MqttProperties;
import io.netty.handler.codec.mqtt.MqttPubReplyMessageVariableHeader;
import io.netty.handler.codec.mqtt.MqttQoS;
import io.netty.handler.codec.mqtt.MqttReasonCodes;
import io.netty.handler.codec.mqtt.MqttSubAckMessage;
import io.netty.handler.codec.mqtt.MqttSubAckPayload;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The packets that the listener sends. */
final class Replies {
  private Replies() {}

  static MqttMessage refusal(MqttConnectReturnCode why) {
    return MqttMessageBuilders.connAck().returnCode(why).build();
  }

  /** Only MQTT 5 gets the properties. */
  static MqttMessage welcome(
      boolean sessionPresent, int maxPacketBytes, @Nullable String assignedId) {
    MqttProperties properties = new MqttProperties();
    properties.add(
        new MqttProperties.IntegerProperty(MqttProperties.MAXIMUM_PACKET_SIZE, maxPacketBytes));
    properties.add(
        new MqttProperties.IntegerProperty(
            MqttProperties.RECEIVE_MAXIMUM, ReceiptTable.PER_SENDER));
    properties.add(
        new MqttProperties.IntegerProperty(MqttProperties.SHARED_SUBSCRIPTION_AVAILABLE, 0));
    if (assignedId != null) {
      properties.add(
          new MqttProperties.StringProperty(MqttProperties.ASSIGNED_CLIENT_IDENTIFIER, assignedId));
    }
    return MqttMessageBuilders.connAck()
        .returnCode(MqttConnectReturnCode.CONNECTION_ACCEPTED)
        .sessionPresent(sessionPresent)
        .properties(properties)
        .build();
  }

  /** MQTT 5 can say that a message was refused. Earlier versions can only acknowledge it. */
  static MqttMessage acknowledgement(PublishAckQueue.Ack ack, boolean version5) {
    MqttReasonCodes.PubAck reason =
        ack.refusal() == null || !version5
            ? MqttReasonCodes.PubAck.SUCCESS
            : ack.refusal() == Counters.Refusal.BAD_TOPIC
                ? MqttReasonCodes.PubAck.TOPIC_NAME_INVALID
                : MqttReasonCodes.PubAck.QUOTA_EXCEEDED;
    return reply(
        ack.qos() == 1 ? MqttMessageType.PUBACK : MqttMessageType.PUBREC,
        ack.id(),
        reason.byteValue());
  }

  static MqttMessage subscribed(int id, List<MqttReasonCodes.SubAck> codes) {
    return new MqttSubAckMessage(
        new MqttFixedHeader(MqttMessageType.SUBACK, false, MqttQoS.AT_MOST_ONCE, false, 0),
        new MqttMessageIdAndPropertiesVariableHeader(id, MqttProperties.NO_PROPERTIES),
        new MqttSubAckPayload(codes.toArray(MqttReasonCodes.SubAck[]::new)));
  }

  static MqttMessage completion(int id) {
    return reply(MqttMessageType.PUBCOMP, id, (byte) 0);
  }

  static MqttMessage goodbye(MqttReasonCodes.Disconnect why) {
    return MqttMessageBuilders.disconnect().reasonCode(why.byteValue()).build();
  }

  private static MqttMessage reply(MqttMessageType type, int id, byte reason) {
    return new MqttMessage(
        new MqttFixedHeader(type, false, MqttQoS.AT_MOST_ONCE, false, 0),
        new MqttPubReplyMessageVariableHeader(id, reason, MqttProperties.NO_PROPERTIES));
  }
}
