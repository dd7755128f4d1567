package io.freshcast.emulator.link;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.freshcast.agent.udp.GroupSocket;
import io.freshcast.input.Addresses;
import io.freshcast.protocol.Rejected;
import io.freshcast.station.config.UdpConfig;
import io.freshcast.station.core.v1.HandshakeResponder;
import io.freshcast.station.net.Transport;
import io.netty.bootstrap.Bootstrap;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.channel.socket.DatagramChannel;
import io.netty.channel.socket.DatagramPacket;
import java.io.IOException;
import java.net.Inet4Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * A UDP relay between a real station and real agents, which join it in the station's place. It
 * learns each agent's name from its hello. It hears the station's broadcasts, and passes each to
 * every agent separately, through that agent's own link.
 */
public final class Relay implements AutoCloseable {
  private static final int MAX_AGENTS = 10_000;
  private static final long FORGET_NS = 300_000_000_000L;

  /**
   * What to relay.
   *
   * @param group the station's, or null if it uses unicast
   * @param links gives the conditions of a user by its name
   */
  public record Settings(
      InetSocketAddress listen,
      InetSocketAddress station,
      @Nullable InetSocketAddress group,
      Function<String, Conditions> links,
      Medium.Settings medium,
      long seed) {}

  /** One agent. It has a socket of its own, so that the station can tell it from the others. */
  private final class Peer {
    final InetSocketAddress address;
    final String name;
    final ChannelFuture socket;
    final Way down;
    final Way up;
    final Medium.Radio radio = medium.newAgent();
    long heardNs;

    Peer(InetSocketAddress address, String name) {
      this.address = address;
      this.name = name;
      Ways own = waysOf(name);
      down = own.down();
      up = own.up();
      socket =
          open(
                  settings.station().getAddress(),
                  (datagram, from) -> downlink(datagram, List.of(this)))
              .connect(settings.station());
    }
  }

  private record Ways(Way down, Way up) {}

  private final EventLoopGroup thread = Transport.thread("link");
  private final Map<InetSocketAddress, Peer> peers = new LinkedHashMap<>();

  /** A user's link outlasts its agent, or each start would meet the same losses. */
  private final Map<String, Ways> ways = new HashMap<>();

  private final Settings settings;
  private final Medium medium;
  private final Channel front;
  private volatile long zeroNs = Long.MAX_VALUE;

  /** Starts relaying. Nothing is lost until {@link #begin}. */
  public Relay(Settings settings) throws IOException {
    this.settings = settings;
    medium = settings.medium().open(new EventLoopClock(thread), this::nowNs, settings.seed());
    front =
        Transport.bind(
            open(settings.listen().getAddress(), this::uplink), settings.listen(), "--listen");
    if (settings.group() != null) {
      hear(settings.group());
    }
    thread.scheduleWithFixedDelay(this::forgetIdle, FORGET_NS, FORGET_NS, NANOSECONDS);
  }

  public InetSocketAddress address() {
    return (InetSocketAddress) front.localAddress();
  }

  /** Sets the moment, on {@link System#nanoTime}, from which the links' conditions count. */
  public void begin(long atNs) {
    zeroNs = atNs;
  }

  @Override
  public void close() {
    Transport.end(thread);
  }

  private void hear(InetSocketAddress group) throws IOException {
    Bootstrap socket =
        open(
            group.getAddress(),
            (datagram, from) -> {
              if (from.getPort() == settings.station().getPort()) {
                downlink(datagram, peers.values());
              }
            });
    Channel channel =
        Transport.bind(
            socket.option(ChannelOption.SO_REUSEADDR, true),
            Addresses.resolve(
                group.getAddress() instanceof Inet4Address ? "0.0.0.0" : "::", group.getPort()),
            "--group");
    if (group.getAddress().isMulticastAddress()) {
      ((DatagramChannel) channel)
          .joinGroup(group, GroupSocket.interfaceTowards(settings.station()))
          .syncUninterruptibly();
    }
  }

  private void uplink(byte[] datagram, InetSocketAddress from) {
    Peer peer = peerAt(from, nameIn(datagram));
    if (peer != null) {
      peer.heardNs = System.nanoTime();
      Runnable arrival =
          () ->
              peer.socket.addListener(
                  open -> peer.socket.channel().writeAndFlush(Unpooled.wrappedBuffer(datagram)));
      peer.radio.send(
          datagram.length + UdpConfig.LINK_HEADER_BYTES,
          () -> peer.up.carry(nowNs(), delayNs -> after(delayNs, arrival)));
    }
  }

  private @Nullable Peer peerAt(InetSocketAddress address, String name) {
    Peer peer = peers.get(address);
    if (peer == null ? peers.size() < MAX_AGENTS : !name.isEmpty() && !name.equals(peer.name)) {
      if (peer != null) {
        peer.socket.channel().close();
      }
      peer = new Peer(address, name);
      peers.put(address, peer);
    }
    return peer;
  }

  private Ways waysOf(String name) {
    if (ways.size() > MAX_AGENTS) {
      ways.clear();
    }
    Conditions link = settings.links().apply(name);
    return ways.computeIfAbsent(
        name, unused -> new Ways(link.down(settings.seed(), name), link.up(settings.seed(), name)));
  }

  private void downlink(byte[] datagram, Collection<Peer> hearers) {
    medium
        .station()
        .send(
            datagram.length + UdpConfig.LINK_HEADER_BYTES,
            () -> hearers.forEach(peer -> deliver(datagram, peer)));
  }

  private void deliver(byte[] datagram, Peer peer) {
    Runnable arrival =
        () ->
            front.writeAndFlush(new DatagramPacket(Unpooled.wrappedBuffer(datagram), peer.address));
    peer.down.carry(nowNs(), delayNs -> after(delayNs, arrival));
  }

  private void after(long delayNs, Runnable action) {
    if (delayNs == 0) {
      action.run();
    } else {
      thread.schedule(action, delayNs, NANOSECONDS);
    }
  }

  private void forgetIdle() {
    for (Peer peer : List.copyOf(peers.values())) {
      if (System.nanoTime() - peer.heardNs > FORGET_NS) {
        peers.remove(peer.address);
        peer.socket.channel().close();
      }
    }
  }

  private long nowNs() {
    return zeroNs == Long.MAX_VALUE ? -1 : System.nanoTime() - zeroNs;
  }

  private static String nameIn(byte[] datagram) {
    try {
      return HandshakeResponder.nameIn(datagram);
    } catch (Rejected notAHello) {
      return "";
    }
  }

  private Bootstrap open(InetAddress family, BiConsumer<byte[], InetSocketAddress> reader) {
    return Transport.datagrams(thread, family)
        .handler(
            new SimpleChannelInboundHandler<DatagramPacket>() {
              @Override
              protected void channelRead0(ChannelHandlerContext context, DatagramPacket packet) {
                reader.accept(ByteBufUtil.getBytes(packet.content()), packet.sender());
              }

              /** The station may not be running yet. */
              @Override
              public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {}
            });
  }
}
