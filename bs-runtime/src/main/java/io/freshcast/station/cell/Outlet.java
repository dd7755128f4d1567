package io.freshcast.station.cell;

import io.freshcast.station.schedule.Feed;
import io.freshcast.station.schedule.Observer;
import io.freshcast.station.schedule.Source;
import java.net.InetSocketAddress;

/** Where a {@link Cell} hands over what it has to send, and what it has to tell. */
public interface Outlet extends Observer {
  void send(InetSocketAddress to, byte[] datagram);

  /** A slot that had work waiting began this long after its time. */
  default void slotBegan(long latenessNs) {}

  default void changed(Source source, long changedNs) {}

  /** A packet of a feed is leaving. */
  default void sent(Feed feed, long nowNs) {}
}
