package io.freshcast.station.core.link;

import org.jspecify.annotations.Nullable;

/** The way to the agents. It drops a datagram rather than queue it. */
public interface Link {
  void send(Address to, byte[] datagram);

  /** The address that every agent hears, or null if each must be sent its own copy. */
  @Nullable Address group();
}
