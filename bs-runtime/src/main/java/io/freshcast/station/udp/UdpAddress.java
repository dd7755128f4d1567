package io.freshcast.station.udp;

import io.freshcast.input.Addresses;
import io.freshcast.protocol.v1.handshake.SessionParameters;
import io.freshcast.station.core.link.Address;
import java.net.InetSocketAddress;

/** A UDP peer, as the core knows it. */
public record UdpAddress(InetSocketAddress socket) implements Address {
  SessionParameters.Group asGroup() {
    return new SessionParameters.Group(socket.getAddress().getAddress(), socket.getPort());
  }

  @Override
  public String toString() {
    return Addresses.text(socket);
  }
}
