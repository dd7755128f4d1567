package io.freshcast.station.cell;

import java.net.InetSocketAddress;

/** Takes the datagrams that a {@link Cell} sends. */
public interface Outlet {
  void send(InetSocketAddress to, byte[] datagram);
}
