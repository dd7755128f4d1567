package io.freshcast.station.udp;

import io.freshcast.input.Failures;
import io.freshcast.station.config.UdpConfig;
import io.freshcast.station.core.link.Address;
import io.freshcast.station.core.link.Link;
import io.freshcast.station.core.observe.Counters;
import io.freshcast.station.log.RateLimitedLog;
import io.freshcast.station.net.Transport;
import io.netty.bootstrap.Bootstrap;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.channel.socket.DatagramPacket;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.NetworkInterface;
import org.jspecify.annotations.Nullable;

/** The station's UDP socket. It drops a datagram rather than queue it. */
final class Port implements Link {
  /** Takes what arrives. */
  interface Handler {
    void receive(byte[] datagram, Address from);

    /** All that was waiting has been read. */
    void drained();
  }

  private final Channel channel;
  private final @Nullable UdpAddress group;
  private final Counters counters;
  private final RateLimitedLog.Kind sendErrors;

  /** Binds. Nothing is read until {@link #open}. */
  Port(UdpConfig udp, EventLoopGroup thread, Handler handler, Counters counters, RateLimitedLog log)
      throws IOException {
    this.counters = counters;
    sendErrors = log.kind(1);
    InetAddress own = udp.listen().getAddress();
    boolean multicast = udp.group() != null && udp.group().getAddress().isMulticastAddress();
    Bootstrap socket =
        Transport.datagrams(thread, own)
            .option(ChannelOption.AUTO_READ, false)
            .option(ChannelOption.SO_BROADCAST, true)
            .option(
                ChannelOption.IP_MULTICAST_IF,
                multicast ? NetworkInterface.getByInetAddress(own) : null)
            .handler(new Reader(handler));
    channel = Transport.bind(socket, udp.listen(), "udp.listen");
    group =
        udp.group() == null
            ? null
            : new UdpAddress(UdpConfig.withPort(udp.group(), address().getPort()));
  }

  @Override
  public @Nullable UdpAddress group() {
    return group;
  }

  InetSocketAddress address() {
    return (InetSocketAddress) channel.localAddress();
  }

  void open() {
    channel.config().setAutoRead(true);
  }

  @Override
  public void send(Address to, byte[] datagram) {
    if (!channel.isWritable() && !channel.flush().isWritable()) {
      sendFailed("the interface's buffer is full; set bit-rate, or lower it");
    } else {
      ByteBuf bytes = channel.alloc().ioBuffer(datagram.length).writeBytes(datagram);
      channel.write(new DatagramPacket(bytes, ((UdpAddress) to).socket()), channel.voidPromise());
    }
  }

  void flush() {
    channel.flush();
  }

  private void sendFailed(String cause) {
    if (channel.isOpen()) {
      counters.add(Counters.Count.SEND_ERRORS);
      sendErrors.warn(() -> "cannot send over UDP: " + cause);
    }
  }

  private final class Reader extends SimpleChannelInboundHandler<DatagramPacket> {
    private final Handler handler;

    Reader(Handler handler) {
      this.handler = handler;
    }

    @Override
    protected void channelRead0(ChannelHandlerContext context, DatagramPacket packet) {
      counters.add(Counters.Count.RECEIVED_BYTES, packet.content().readableBytes());
      handler.receive(ByteBufUtil.getBytes(packet.content()), new UdpAddress(packet.sender()));
    }

    @Override
    public void channelReadComplete(ChannelHandlerContext context) {
      handler.drained();
    }

    @Override
    public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
      sendFailed(Failures.cause(cause));
    }
  }
}
