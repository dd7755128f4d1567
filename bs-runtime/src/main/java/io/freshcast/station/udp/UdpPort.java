package io.freshcast.station.udp;

import io.freshcast.input.Failures;
import io.freshcast.protocol.Group;
import io.freshcast.station.config.UdpConfig;
import io.freshcast.station.core.link.Address;
import io.freshcast.station.core.observe.Counters;
import io.freshcast.station.log.RateLimitedLog;
import io.freshcast.station.loop.Port;
import io.freshcast.station.net.Binding;
import io.freshcast.station.net.Bindings;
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
public final class UdpPort implements Port {

  /** Stands for the group, whose address may change with the interface's. */
  private static final Address GROUP = new Address() {};

  private final UdpConfig udp;
  private final EventLoopGroup thread;
  private final Handler handler;
  private final Counters counters;
  private final RateLimitedLog.Kind sendErrors;
  private final Binding binding;
  private volatile @Nullable Channel channel;
  private volatile @Nullable UdpAddress group;
  private volatile boolean open;

  /** Binds, if the address exists. Nothing is read until {@link #open}. */
  public UdpPort(
      UdpConfig udp,
      EventLoopGroup thread,
      Handler handler,
      Counters counters,
      RateLimitedLog log,
      Bindings bindings)
      throws IOException {
    this.udp = udp;
    this.thread = thread;
    this.handler = handler;
    this.counters = counters;
    sendErrors = log.kind(1);
    binding = bindings.bind(thread, udp.listen(), "udp.listen", new Sockets());
  }

  @Override
  public @Nullable Address group() {
    return udp.delivery() == UdpConfig.Delivery.UNICAST ? null : GROUP;
  }

  /** Where broadcast or multicast goes. It is null in unicast, and until the socket is bound. */
  public @Nullable InetSocketAddress groupAddress() {
    UdpAddress now = group;
    return now == null ? null : now.socket();
  }

  @Override
  public @Nullable Group announcedGroup() {
    UdpAddress now = group;
    return now == null ? null : now.asGroup();
  }

  public InetSocketAddress address() {
    return binding.address();
  }

  @Override
  public void open() {
    open = true;
    Channel socket = channel;
    if (socket != null) {
      socket.config().setAutoRead(true);
    }
  }

  @Override
  public void send(Address to, byte[] datagram) {
    Channel socket = channel;
    UdpAddress target = to instanceof UdpAddress one ? one : group;
    if (socket == null || target == null) {
      return;
    } else if (!socket.isWritable() && !socket.flush().isWritable()) {
      sendFailed(socket, "the interface's buffer is full; set bit-rate, or lower it");
    } else {
      ByteBuf bytes = socket.alloc().ioBuffer(datagram.length).writeBytes(datagram);
      socket.write(new DatagramPacket(bytes, target.socket()), socket.voidPromise());
    }
  }

  @Override
  public void flush() {
    Channel socket = channel;
    if (socket != null) {
      socket.flush();
    }
  }

  private void sendFailed(Channel socket, String cause) {
    if (socket.isOpen()) {
      counters.add(Counters.Count.SEND_ERRORS);
      sendErrors.warn(() -> "cannot send over UDP: " + cause);
    }
  }

  private final class Sockets implements Binding.Sockets {
    private @Nullable InetSocketAddress found;

    @Override
    public @Nullable Object circumstances() {
      found = udp.group();
      return found;
    }

    @Override
    public Bootstrap bootstrap() throws IOException {
      InetAddress own = udp.listen().getAddress();
      boolean multicast = udp.delivery() == UdpConfig.Delivery.MULTICAST;
      return Transport.datagrams(thread, own)
          .option(ChannelOption.AUTO_READ, false)
          .option(ChannelOption.SO_BROADCAST, true)
          .option(
              ChannelOption.IP_MULTICAST_IF,
              multicast ? NetworkInterface.getByInetAddress(own) : null)
          .handler(new Reader());
    }

    @Override
    public void onBound(Channel socket) {
      int port = ((InetSocketAddress) socket.localAddress()).getPort();
      group = found == null ? null : new UdpAddress(UdpConfig.withPort(found, port));
      channel = socket;
      if (open) {
        open();
      }
    }
  }

  private final class Reader extends SimpleChannelInboundHandler<DatagramPacket> {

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
      sendFailed(context.channel(), Failures.cause(cause));
    }
  }
}
