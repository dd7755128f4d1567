package io.freshcast.station.config;

import static java.util.Objects.requireNonNull;

import io.freshcast.input.Addresses;
import io.freshcast.input.BadInput;
import io.freshcast.input.Failures;
import io.freshcast.input.Quantities;
import io.freshcast.input.Spelling;
import io.freshcast.protocol.Wire;
import io.freshcast.station.core.link.LinkParameters;
import java.io.IOException;
import java.net.Inet4Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.InterfaceAddress;
import java.net.NetworkInterface;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The radio side.
 *
 * @param namedGroup null unless the file gives one
 * @param keepAlive null to go by the number of users
 */
public record UdpConfig(
    InetSocketAddress listen,
    Delivery delivery,
    @Nullable InetSocketAddress namedGroup,
    int datagramBytes,
    @Nullable Duration keepAlive) {
  /** What UDP, IPv4 and Ethernet add to a datagram. */
  public static final int LINK_HEADER_BYTES = 42;

  private static final String IPV4_GROUP = "239.255.74.48";
  private static final String IPV6_GROUP = "[ff12::7448]";

  /** The machine has no interface for an address, but may get one. */
  public static final class NoNetwork extends BadInput {
    private static final long serialVersionUID = 1;

    NoNetwork(InetAddress host) {
      super(
          "no interface of this machine has "
              + (host.isAnyLocalAddress() ? "a subnet" : "that address"));
    }
  }

  /** How values reach the agents. */
  public enum Delivery {
    BROADCAST,
    MULTICAST,
    UNICAST
  }

  static UdpConfig read(Section udp) {
    InetSocketAddress listen =
        udp.get(
            "listen",
            text -> Addresses.resolve(text, Wire.DEFAULT_PORT),
            "127.0.0.1:" + Wire.DEFAULT_PORT);
    boolean ipv4 = listen.getAddress() instanceof Inet4Address;
    Delivery delivery =
        udp.get(
            "delivery",
            text -> Spelling.choice(text, Delivery.class),
            ipv4 ? "broadcast" : "unicast");
    InetSocketAddress group = udp.optional("group", text -> Addresses.resolve(text, 0));
    int datagramBytes =
        (int)
            udp.size(
                "max-datagram",
                Wire.MIN_DATAGRAM_BYTES + "B",
                Wire.MAX_DATAGRAM_BYTES + "B",
                Wire.DEFAULT_DATAGRAM_BYTES + "B");
    Duration keepAlive =
        udp.optional("keep-alive", Section.within(Quantities::duration, "20ms", "1h"));
    udp.finish();
    if (group == null) {
      try {
        defaultGroup(listen.getAddress(), delivery);
      } catch (NoNetwork notYet) {
        // The station waits for it.
      } catch (BadInput e) {
        throw udp.error("listen", requireNonNull(e.getMessage()));
      }
    } else if (delivery == Delivery.UNICAST) {
      throw udp.error("group", "unicast has no group; remove it, or change udp.delivery");
    } else if (group.getAddress().isMulticastAddress() != (delivery == Delivery.MULTICAST)) {
      throw udp.error("group", "is not a " + Spelling.name(delivery) + " address");
    } else if (group.getAddress() instanceof Inet4Address != ipv4) {
      throw udp.error("group", "must be of the same IP version as udp.listen");
    } else if (group.getPort() != 0 && group.getPort() == listen.getPort()) {
      throw udp.error("group", "needs a port of its own, so that an agent can run on the gateway");
    }
    return new UdpConfig(listen, delivery, group, datagramBytes, keepAlive);
  }

  /**
   * Where broadcast or multicast goes now, or null in unicast. Port 0 means the one after the port
   * that is listened on. It throws while the subnet of a broadcast is not there.
   */
  public @Nullable InetSocketAddress group() {
    return namedGroup != null ? namedGroup : defaultGroup(listen.getAddress(), delivery);
  }

  /** The group of a station that listens on {@code host} and names none. */
  public static @Nullable InetSocketAddress defaultGroup(InetAddress host, Delivery delivery) {
    return switch (delivery) {
      case UNICAST -> null;
      case MULTICAST ->
          Addresses.resolve(host instanceof Inet4Address ? IPV4_GROUP : IPV6_GROUP, 0);
      case BROADCAST -> new InetSocketAddress(broadcastOf(host), 0);
    };
  }

  /** Gives a group its port, once the station's own is known. */
  public static InetSocketAddress withPort(InetSocketAddress group, int stationPort) {
    return group.getPort() != 0
        ? group
        : new InetSocketAddress(
            group.getAddress(), stationPort == 65_535 ? stationPort - 1 : stationPort + 1);
  }

  private static InetAddress broadcastOf(InetAddress host) {
    if (!(host instanceof Inet4Address)) {
      throw new BadInput("IPv6 has no broadcast; set udp.delivery to multicast or unicast");
    } else if (host.isLoopbackAddress()) {
      return Addresses.resolve("127.255.255.255", 0).getAddress();
    }
    List<InterfaceAddress> subnets = new ArrayList<>();
    try {
      for (NetworkInterface device : NetworkInterface.networkInterfaces().toList()) {
        for (InterfaceAddress own : device.getInterfaceAddresses()) {
          boolean chosen =
              host.isAnyLocalAddress() ? !device.isLoopback() : own.getAddress().equals(host);
          if (chosen
              && own.getAddress() instanceof Inet4Address
              && own.getNetworkPrefixLength() < 31) {
            subnets.add(own);
          }
        }
      }
      if (subnets.isEmpty() && NetworkInterface.getByInetAddress(host) == null) {
        throw new NoNetwork(host);
      } else if (subnets.size() != 1) {
        throw new BadInput(
            host.getHostAddress()
                + " is on "
                + (subnets.isEmpty() ? "no subnet" : "several subnets")
                + " of this machine; give the radio's own address, or set udp.group");
      }
      // Worked out from the prefix, as an address added with `ip` may have no broadcast field.
      int address = ByteBuffer.wrap(subnets.get(0).getAddress().getAddress()).getInt();
      int hosts = -1 >>> subnets.get(0).getNetworkPrefixLength();
      return InetAddress.getByAddress(ByteBuffer.allocate(4).putInt(address | hosts).array());
    } catch (IOException e) {
      throw new BadInput("cannot list this machine's networks: " + Failures.cause(e));
    }
  }

  /** UDP as a link, for datagrams of up to so many bytes. */
  public static LinkParameters link(int datagramBytes) {
    return new LinkParameters(datagramBytes, LINK_HEADER_BYTES, null);
  }
}
