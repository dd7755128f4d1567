package io.freshcast.agent.udp;

import io.freshcast.input.Addresses;
import io.freshcast.protocol.Group;
import java.io.IOException;
import java.net.Inet4Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.NetworkInterface;
import java.net.StandardProtocolFamily;
import java.net.StandardSocketOptions;
import java.net.UnknownHostException;
import java.nio.channels.DatagramChannel;
import org.jspecify.annotations.Nullable;

/** Opens the socket on which broadcast or multicast arrives. Agents on one host share its port. */
public final class GroupSocket {
  private GroupSocket() {}

  /** For multicast it joins on the interface that leads to {@code station}. */
  public static DatagramChannel open(InetSocketAddress group, InetSocketAddress station)
      throws IOException {
    InetAddress address = group.getAddress();
    DatagramChannel channel =
        DatagramChannel.open(
            address instanceof Inet4Address
                ? StandardProtocolFamily.INET
                : StandardProtocolFamily.INET6);
    try {
      channel.setOption(StandardSocketOptions.SO_REUSEADDR, true);
      channel.setOption(StandardSocketOptions.SO_RCVBUF, UdpLink.RECEIVE_BUFFER_BYTES);
      channel.bind(new InetSocketAddress(group.getPort())); // Java cannot bind 127.255.255.255
      if (address.isMulticastAddress()) {
        channel.join(address, interfaceTowards(station));
      }
      return channel;
    } catch (IOException e) {
      channel.close();
      throw e;
    }
  }

  public static NetworkInterface interfaceTowards(InetSocketAddress station) throws IOException {
    try (DatagramChannel route = DatagramChannel.open()) {
      InetSocketAddress own =
          (InetSocketAddress) route.connect(station).getLocalAddress(); // sends nothing
      NetworkInterface device = NetworkInterface.getByInetAddress(own.getAddress());
      if (device == null) {
        throw new IOException("no interface leads to " + Addresses.text(station));
      }
      return device;
    }
  }

  static @Nullable InetSocketAddress address(@Nullable Group group) {
    try {
      return group == null
          ? null
          : new InetSocketAddress(InetAddress.getByAddress(group.host()), group.port());
    } catch (UnknownHostException e) {
      throw new IllegalArgumentException("a group's address is 4 or 16 bytes", e);
    }
  }
}
