package io.freshcast.station.loop;

import io.freshcast.protocol.Group;
import io.freshcast.station.core.link.Address;
import io.freshcast.station.core.link.Link;
import io.netty.channel.EventLoopGroup;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/**
 * A link as the slot thread runs it. Its methods are called on that thread, but for {@link #open}.
 */
public interface Port extends Link {
  /** Takes what arrives, on the slot thread. */
  interface Handler {
    void receive(byte[] datagram, Address from);

    /** All that was waiting has been read. */
    void drained();

    /** The core's time. */
    long nowNs();
  }

  /** Makes the port of a slot thread. */
  interface Factory {
    Port create(EventLoopGroup thread, Handler handler) throws IOException;
  }

  /** Starts to read. */
  void open();

  /** Hands over what has been sent in this turn. */
  default void flush() {}

  /** Where welcomes tell agents to listen, if anywhere. Any thread may ask. */
  default @Nullable Group announcedGroup() {
    return null;
  }
}
