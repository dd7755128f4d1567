package io.freshcast.station.udp;

import io.freshcast.input.Addresses;
import io.freshcast.protocol.Group;
import io.freshcast.station.core.link.Address;
import java.net.InetSocketAddress;

/** A UDP peer, as the core knows it. */
public record UdpAddress(InetSocketAddress socket) implements Address {
  Group asGroup() {
    return new Group(socket.getAddress().getAddress(), socket.getPort());
  }

  @Override
  public String toString() {
    return Addresses.text(socket);
  }
}
