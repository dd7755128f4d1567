package io.freshcast.station.mqtt.listener;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import io.freshcast.input.Failures;
import io.freshcast.protocol.Wire;
import io.freshcast.station.core.inbox.Offer;
import io.freshcast.station.core.observe.Counters;
import io.freshcast.station.mqtt.MqttFramer;
import io.freshcast.station.mqtt.Publish;
import io.freshcast.station.mqtt.PublishAckQueue;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.handler.codec.mqtt.MqttConnectMessage;
import io.netty.handler.codec.mqtt.MqttConnectPayload;
import io.netty.handler.codec.mqtt.MqttConnectReturnCode;
import io.netty.handler.codec.mqtt.MqttConnectVariableHeader;
import io.netty.handler.codec.mqtt.MqttFixedHeader;
import io.netty.handler.codec.mqtt.MqttMessage;
import io.netty.handler.codec.mqtt.MqttMessageBuilders;
import io.netty.handler.codec.mqtt.MqttMessageIdVariableHeader;
import io.netty.handler.codec.mqtt.MqttMessageType;
import io.netty.handler.codec.mqtt.MqttProperties;
import io.netty.handler.codec.mqtt.MqttPubReplyMessageVariableHeader;
import io.netty.handler.codec.mqtt.MqttQoS;
import io.netty.handler.codec.mqtt.MqttReasonCodeAndPropertiesVariableHeader;
import io.netty.handler.codec.mqtt.MqttReasonCodes;
import io.netty.handler.codec.mqtt.MqttSubscribeMessage;
import io.netty.handler.codec.mqtt.MqttUnsubscribeMessage;
import io.netty.handler.codec.mqtt.MqttVersion;
import io.netty.handler.timeout.ReadTimeoutException;
import io.netty.handler.timeout.ReadTimeoutHandler;
import java.io.IOException;
import java.net.ProtocolException;
import java.util.BitSet;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.Future;
import javax.net.ssl.SSLException;
import org.jspecify.annotations.Nullable;

/** One client of the {@link MqttListener}, in MQTT 3.1, 3.1.1 or 5. */
final class Publisher extends SimpleChannelInboundHandler<Object> {
  private static final int CONNECT_SECONDS = 10;
  private static final int DISCONNECT_WITH_WILL = 0x04;

  private final MqttListener listener;
  private final MqttFramer framer;
  private final Channel channel;
  private final String address;
  private final PublishAckQueue ackQueue;
  private final Future<?> connectTimer;

  /** The QoS 2 messages that have been taken, and not yet released. */
  private final BitSet unreleased = new BitSet();

  private @Nullable String id;
  private boolean version5;
  private @Nullable Publish will;

  Publisher(MqttListener listener, MqttFramer framer, Channel channel) {
    this.listener = listener;
    this.framer = framer;
    this.channel = channel;
    address = String.valueOf(channel.remoteAddress()).replaceFirst("^/", "");
    ackQueue =
        new PublishAckQueue(
            listener.intake, listener.store, channel.eventLoop(), this::acknowledge);
    connectTimer = channel.eventLoop().schedule(() -> channel.close(), CONNECT_SECONDS, SECONDS);
  }

  @Override
  protected void channelRead0(ChannelHandlerContext context, Object packet) throws IOException {
    if (!channel.isActive()) {
      return;
    } else if (packet instanceof MqttMessage broken && broken.decoderResult().isFailure()) {
      throw new IOException(broken.decoderResult().cause());
    } else if ((id == null) != (packet instanceof MqttConnectMessage)) {
      throw new ProtocolException("CONNECT must come first, and once");
    }
    if (packet instanceof Publish publish) {
      take(publish);
    } else if (packet instanceof MqttConnectMessage connect) {
      connect(connect.variableHeader(), connect.payload());
    } else {
      answer((MqttMessage) packet);
    }
  }

  /** A client that does not read its acknowledgements is not read from either. */
  @Override
  public void channelWritabilityChanged(ChannelHandlerContext context) {
    channel.config().setAutoRead(channel.isWritable());
  }

  @Override
  public void channelInactive(ChannelHandlerContext context) {
    connectTimer.cancel(false);
    ackQueue.close();
    listener.publishers.remove(id, this);
    publishWill();
  }

  @Override
  public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
    String why =
        cause instanceof ReadTimeoutException ? "its keep-alives stopped" : Failures.cause(cause);
    if (channel.isActive() && !why.contains("Connection reset")) {
      listener.complaints.warn(
          () ->
              "dropped the MQTT client at "
                  + address
                  + ": "
                  + (cause instanceof SSLException || cause.getCause() instanceof SSLException
                      ? "TLS failed: " + why.replaceFirst(": \\p{XDigit}{8,}$", "")
                      : why));
    }
    channel.close();
  }

  private void connect(MqttConnectVariableHeader header, MqttConnectPayload payload)
      throws ProtocolException {
    if (payload.clientIdentifier().startsWith(Wire.REPUBLISHER_ID)) {
      throw new ProtocolException(
          "it is an agent's --mqtt, which would feed values back; point that at a broker");
    }
    version5 = header.version() == MqttVersion.MQTT_5.protocolLevel();
    byte[] password = payload.passwordInBytes();
    if (!listener
        .settings
        .login()
        .admits(payload.userName(), password == null ? null : new String(password, UTF_8))) {
      listener.counters.add(Counters.Refusal.MQTT_LOGIN);
      listener.complaints.warn(
          () -> "refused the MQTT client at " + address + ": wrong user name or password");
      channel.writeAndFlush(
          MqttMessageBuilders.connAck()
              .returnCode(
                  version5
                      ? MqttConnectReturnCode.CONNECTION_REFUSED_BAD_USERNAME_OR_PASSWORD
                      : MqttConnectReturnCode.CONNECTION_REFUSED_BAD_USER_NAME_OR_PASSWORD)
              .build());
      channel.close();
      return;
    }
    connectTimer.cancel(false);
    MqttProperties properties = new MqttProperties();
    id = payload.clientIdentifier();
    if (id.isEmpty()) {
      id = UUID.randomUUID().toString();
      properties.add(
          new MqttProperties.StringProperty(MqttProperties.ASSIGNED_CLIENT_IDENTIFIER, id));
    }
    Publisher earlier = listener.publishers.put(id, this);
    if (earlier != null) {
      earlier.publishWill(); // now, so that it cannot follow this connection's first message
      earlier.channel.close();
    }
    if (version5) {
      framer.speakVersion5();
    }
    if (header.isWillFlag()) {
      will =
          new Publish(
              payload.willTopic(),
              payload.willMessageInBytes(),
              0,
              0,
              header.isWillRetain(),
              false);
    }
    if (header.keepAliveTimeSeconds() > 0) {
      channel
          .pipeline()
          .addFirst(new ReadTimeoutHandler(header.keepAliveTimeSeconds() * 1500L, MILLISECONDS));
    }
    channel.writeAndFlush(
        MqttMessageBuilders.connAck()
            .returnCode(MqttConnectReturnCode.CONNECTION_ACCEPTED)
            .properties(properties)
            .build());
  }

  private void take(Publish publish) throws ProtocolException {
    if (publish.qos() == 2 && unreleased.get(publish.id())) {
      ackQueue.pass(publish);
      return;
    } else if (publish.qos() == 2) {
      unreleased.set(publish.id());
    }
    ackQueue.take(publish, Offer.Retention.NONE);
  }

  private void answer(MqttMessage message) throws ProtocolException {
    switch (message.fixedHeader().messageType()) {
      case PINGREQ -> channel.writeAndFlush(MqttMessage.PINGRESP);
      case PUBREL -> {
        unreleased.clear(idOf(message));
        channel.writeAndFlush(reply(MqttMessageType.PUBCOMP, idOf(message), (byte) 0));
      }
      case SUBSCRIBE -> {
        listener.complaints.warn(
            () ->
                "refused a subscription from "
                    + address
                    + ": the embedded listener only takes updates. For subscribers, run a broker"
                    + " such as Mosquitto and set mqtt.url");
        MqttQoS[] refusals =
            ((MqttSubscribeMessage) message)
                .payload().topicSubscriptions().stream()
                    .map(unused -> MqttQoS.FAILURE)
                    .toArray(MqttQoS[]::new);
        channel.writeAndFlush(
            MqttMessageBuilders.subAck().packetId(idOf(message)).addGrantedQoses(refusals).build());
      }
      case UNSUBSCRIBE -> {
        MqttMessageBuilders.UnsubAckBuilder answer =
            MqttMessageBuilders.unsubAck().packetId(idOf(message));
        ((MqttUnsubscribeMessage) message)
            .payload()
            .topics()
            .forEach(
                unused ->
                    answer.addReasonCode(
                        MqttReasonCodes.UnsubAck.NO_SUBSCRIPTION_EXISTED.byteValue()));
        channel.writeAndFlush(answer.build());
      }
      case DISCONNECT -> {
        if (!(message.variableHeader() instanceof MqttReasonCodeAndPropertiesVariableHeader why
            && why.reasonCode() == DISCONNECT_WITH_WILL)) {
          will = null;
        }
        channel.close();
      }
      default ->
          throw new ProtocolException("an unexpected " + message.fixedHeader().messageType());
    }
  }

  /** MQTT 5 can say that a message was refused. Earlier versions can only acknowledge it. */
  private void acknowledge(List<PublishAckQueue.Ack> acks) {
    channel
        .eventLoop()
        .execute(
            () -> {
              for (PublishAckQueue.Ack ack : acks) {
                MqttReasonCodes.PubAck reason =
                    ack.refusal() == null || !version5
                        ? MqttReasonCodes.PubAck.SUCCESS
                        : ack.refusal() == Counters.Refusal.BAD_TOPIC
                            ? MqttReasonCodes.PubAck.TOPIC_NAME_INVALID
                            : MqttReasonCodes.PubAck.QUOTA_EXCEEDED;
                if (reason != MqttReasonCodes.PubAck.SUCCESS) {
                  unreleased.clear(ack.id());
                }
                channel.write(
                    reply(
                        ack.qos() == 1 ? MqttMessageType.PUBACK : MqttMessageType.PUBREC,
                        ack.id(),
                        reason.byteValue()));
              }
              channel.flush();
            });
  }

  /** A station that is stopping says nothing about its publishers' health. */
  private void publishWill() {
    if (will != null && !listener.closing) {
      listener.intake.offer(will.toOffer(Offer.Retention.NONE, false));
    }
    will = null;
  }

  private static int idOf(MqttMessage message) {
    return ((MqttMessageIdVariableHeader) message.variableHeader()).messageId();
  }

  private static MqttMessage reply(MqttMessageType type, int id, byte reason) {
    return new MqttMessage(
        new MqttFixedHeader(type, false, MqttQoS.AT_MOST_ONCE, false, 0),
        new MqttPubReplyMessageVariableHeader(id, reason, MqttProperties.NO_PROPERTIES));
  }
}
