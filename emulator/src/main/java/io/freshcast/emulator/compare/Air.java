package io.freshcast.emulator.compare;

import static java.util.Objects.requireNonNull;

import io.freshcast.emulator.host.Lan;
import io.freshcast.emulator.host.Tools;
import io.freshcast.emulator.link.Clock;
import io.freshcast.emulator.link.EventLoopClock;
import io.freshcast.emulator.link.HalfDuplex;
import io.freshcast.emulator.link.Medium;
import io.freshcast.emulator.link.Way;
import io.freshcast.emulator.scenario.Scenario;
import io.freshcast.station.net.Transport;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.channel.socket.DatagramPacket;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.Map;

/**
 * Puts the hosts of a {@link Lan} on one half-duplex channel, whatever protocol they speak. Each
 * has a tap device, whose Ethernet frames socat carries over the wired network to this class and
 * back. The gateway hears every receiver, and they hear only the gateway.
 */
final class Air {
  static final String BROADCAST = "10.74.49.255";

  private static final int PORT = 7461;

  private record Host(InetSocketAddress tap, Medium.Radio radio, Way down, Way up) {}

  private final EventLoopGroup thread = Transport.thread("air");
  private final Map<InetSocketAddress, Host> hosts = new LinkedHashMap<>();
  private final Clock clock = new EventLoopClock(thread);
  private final HalfDuplex channel;
  private final Host gateway;
  private final Channel socket;
  private volatile long zeroNs = Long.MAX_VALUE;

  /**
   * It must run on the gateway. Receiver n is the scenario's user n − 1, and nothing is lost until
   * {@link #begin}.
   */
  Air(Lan lan, Scenario scenario, long seed) throws IOException {
    channel = ((HalfDuplex.Channel) scenario.medium()).open(clock, this::scenarioNs, seed);
    for (int host = Lan.GATEWAY; host <= lan.receivers(); host++) {
      Scenario.User user = scenario.users().get(Math.max(0, host - 1));
      InetSocketAddress tap = new InetSocketAddress(Lan.address(host), PORT + 1);
      Medium.Radio radio = host == Lan.GATEWAY ? channel.station() : channel.newAgent();
      hosts.put(
          tap,
          new Host(
              tap, radio, user.link().down(seed, user.name()), user.link().up(seed, user.name())));
    }
    gateway = hosts.values().iterator().next();
    InetSocketAddress own = new InetSocketAddress(Lan.address(Lan.GATEWAY), PORT);
    socket =
        Transport.bind(
            Transport.datagrams(thread, own.getAddress()).handler(new Reader()),
            own,
            "the channel");
    for (int host = Lan.GATEWAY; host <= lan.receivers(); host++) {
      plugIn(lan, host);
    }
  }

  static String address(int host) {
    return "10.74.49." + (host + 1);
  }

  void begin(long atNs) {
    zeroNs = atNs;
  }

  HalfDuplex.Totals totals() {
    return thread.submit(channel::totals).syncUninterruptibly().getNow();
  }

  /** Neighbours are fixed and IPv6 is off, so that only the contender's own frames take air. */
  private static void plugIn(Lan lan, int host) throws IOException {
    lan.run(host, "ip tuntap add air0 mode tap");
    lan.run(host, "ip link set air0 address " + mac(host) + " addrgenmode none");
    lan.run(host, "ip address add " + address(host) + "/24 brd + dev air0");
    String wire =
        "UDP4-DATAGRAM:"
            + Lan.address(Lan.GATEWAY)
            + ":"
            + PORT
            + ",bind="
            + Lan.address(host)
            + ":"
            + (PORT + 1);
    Tools.start(
            lan.on(
                host,
                Tools.find("socat"),
                "-d",
                "-d",
                "TUN,tun-name=air0,tun-type=tap,iff-no-pi,iff-up",
                wire),
            line -> {})
        .awaitLine("starting data transfer");
    for (int other = Lan.GATEWAY;
        other <= (host == Lan.GATEWAY ? lan.receivers() : Lan.GATEWAY);
        other++) {
      lan.run(host, "ip neighbour add " + address(other) + " lladdr " + mac(other) + " dev air0");
    }
  }

  private static String mac(int host) {
    return "02:00:00:00:00:" + HexFormat.of().toHexDigits((byte) (host + 1));
  }

  private void onAir(Host sender, byte[] frame) {
    if (!sender.equals(gateway)) {
      deliver(sender.up(), gateway, frame);
    } else {
      hosts.values().stream().skip(1).forEach(host -> deliver(host.down(), host, frame));
    }
  }

  private void deliver(Way way, Host to, byte[] frame) {
    way.carry(
        scenarioNs(),
        delayNs ->
            clock.after(
                delayNs,
                () ->
                    socket.writeAndFlush(
                        new DatagramPacket(Unpooled.wrappedBuffer(frame), to.tap()))));
  }

  private long scenarioNs() {
    return zeroNs == Long.MAX_VALUE ? -1 : System.nanoTime() - zeroNs;
  }

  private final class Reader extends SimpleChannelInboundHandler<DatagramPacket> {
    @Override
    protected void channelRead0(ChannelHandlerContext context, DatagramPacket packet) {
      Host sender = requireNonNull(hosts.get(packet.sender()));
      byte[] frame = ByteBufUtil.getBytes(packet.content());
      sender.radio().send(frame.length, () -> onAir(sender, frame));
    }
  }
}
