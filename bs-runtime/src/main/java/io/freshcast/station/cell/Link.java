package io.freshcast.station.cell;

import java.net.InetSocketAddress;

/** Takes the datagrams that a {@link StationCore} sends. */
public interface Link {
  void send(InetSocketAddress to, byte[] datagram);
}
