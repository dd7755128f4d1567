package io.freshcast.station.net;

import static java.util.concurrent.TimeUnit.SECONDS;

import io.freshcast.input.Addresses;
import io.freshcast.input.Failures;
import io.freshcast.protocol.Wire;
import io.netty.bootstrap.AbstractBootstrap;
import io.netty.bootstrap.Bootstrap;
import io.netty.bootstrap.ServerBootstrap;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFactory;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.ChannelOption;
import io.netty.channel.ChannelPipeline;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.FixedRecvByteBufAllocator;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.epoll.Epoll;
import io.netty.channel.epoll.EpollDatagramChannel;
import io.netty.channel.epoll.EpollIoHandler;
import io.netty.channel.epoll.EpollServerSocketChannel;
import io.netty.channel.nio.NioIoHandler;
import io.netty.channel.socket.SocketProtocolFamily;
import io.netty.channel.socket.nio.NioDatagramChannel;
import io.netty.channel.socket.nio.NioServerSocketChannel;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.io.IOException;
import java.net.Inet4Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;

/** Netty's epoll transport where there is one, and else NIO. */
public final class Transport {
  private Transport() {}

  public static String name() {
    return Epoll.isAvailable() ? "epoll" : "NIO";
  }

  /** Makes a group of one thread. */
  public static EventLoopGroup thread(String name) {
    return new MultiThreadIoEventLoopGroup(
        1,
        new DefaultThreadFactory("freshcast-" + name),
        Epoll.isAvailable() ? EpollIoHandler.newFactory() : NioIoHandler.newFactory());
  }

  /** Starts a UDP socket of an explicit family, which multicast needs. */
  public static Bootstrap datagrams(EventLoopGroup thread, InetAddress own) {
    SocketProtocolFamily family =
        own instanceof Inet4Address ? SocketProtocolFamily.INET : SocketProtocolFamily.INET6;
    ChannelFactory<Channel> sockets =
        () ->
            Epoll.isAvailable() ? new EpollDatagramChannel(family) : new NioDatagramChannel(family);
    return new Bootstrap()
        .group(thread)
        .channelFactory(sockets)
        .option(ChannelOption.SO_RCVBUF, 4 << 20)
        // Netty cuts a longer datagram short without a word.
        .option(
            ChannelOption.RECVBUF_ALLOCATOR,
            new FixedRecvByteBufAllocator(Wire.MAX_DATAGRAM_BYTES).maxMessagesPerRead(32));
  }

  /** Starts a TCP server that turns connections beyond a limit away at once. */
  public static ServerBootstrap server(
      EventLoopGroup thread, int limit, Runnable onRefusal, Consumer<ChannelPipeline> setUp) {
    AtomicInteger open = new AtomicInteger();
    return new ServerBootstrap()
        .group(thread)
        .channel(
            Epoll.isAvailable() ? EpollServerSocketChannel.class : NioServerSocketChannel.class)
        .childHandler(
            new ChannelInitializer<>() {
              @Override
              protected void initChannel(Channel channel) {
                channel.closeFuture().addListener(closed -> open.decrementAndGet());
                if (open.incrementAndGet() > limit) {
                  onRefusal.run();
                  channel.close();
                } else {
                  setUp.accept(channel.pipeline());
                }
              }
            });
  }

  /** Binds, or ends the thread and says which setting names an address that cannot be had. */
  public static Channel bind(
      AbstractBootstrap<?, ?> socket, InetSocketAddress address, String setting)
      throws IOException {
    ChannelFuture bound = socket.bind(address).awaitUninterruptibly();
    if (!bound.isSuccess()) {
      end(socket.config().group());
      throw cannotListen(address, setting, bound.cause());
    }
    return bound.channel();
  }

  static IOException cannotListen(InetSocketAddress address, String setting, Throwable cause) {
    return new IOException(
        "cannot listen on "
            + Addresses.text(address)
            + " ("
            + setting
            + "): "
            + Failures.cause(cause).replaceFirst("^\\w+\\(\\.\\.\\) failed[^:]*: ", ""));
  }

  /** Closes a thread's sockets, and waits for it to end. */
  public static void end(EventLoopGroup thread) {
    thread.shutdownGracefully(0, 2, SECONDS).awaitUninterruptibly(3, SECONDS);
  }
}
