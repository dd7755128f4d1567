package io.freshcast.station.mqtt.listener;

import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelOutboundHandlerAdapter;
import io.netty.channel.ChannelPromise;
import io.netty.handler.codec.mqtt.MqttMessageType;
import java.util.function.Consumer;

/**
 * Keeps from a client the packets that are over its Maximum Packet Size. A message is left out as
 * if it had been sent (MQTT 5, section 3.1.2.11.4). An answer cannot be left out, since the client
 * would wait for it for ever.
 */
final class PacketSizeLimit extends ChannelOutboundHandlerAdapter {
  private final long maxBytes;
  private final Consumer<MqttMessageType> onAnswerTooLarge;

  /** It belongs between the encoder, which writes one buffer for each packet, and TLS. */
  PacketSizeLimit(long maxBytes, Consumer<MqttMessageType> onAnswerTooLarge) {
    this.maxBytes = maxBytes;
    this.onAnswerTooLarge = onAnswerTooLarge;
  }

  @Override
  public void write(ChannelHandlerContext context, Object packet, ChannelPromise promise) {
    if (!(packet instanceof ByteBuf bytes) || bytes.readableBytes() <= maxBytes) {
      context.write(packet, promise);
      return;
    }
    MqttMessageType type = MqttMessageType.valueOf(bytes.getUnsignedByte(bytes.readerIndex()) >> 4);
    bytes.release();
    promise.trySuccess();
    if (type != MqttMessageType.PUBLISH) {
      onAnswerTooLarge.accept(type);
    }
  }
}
