package io.freshcast.station.cell;

import io.freshcast.station.schedule.Feed;
import io.freshcast.station.schedule.Observer;
import io.freshcast.station.schedule.Pair;
import io.freshcast.station.schedule.Topic;
import io.freshcast.station.schedule.User;
import java.net.InetSocketAddress;

/**
 * Hears what happens in a {@link StationCore}. It is called on the slot thread, and must not block.
 */
public interface Events extends Observer {
  Events NONE = new Events() {};

  /** A slot that had work waiting began this long after its time. */
  default void slotBegan(long latenessNs) {}

  default void changed(Topic source, long changedNs) {}

  /** A packet of a feed is leaving. */
  default void sent(Feed feed, long nowNs) {}

  /** A user has evicted its own connection yet again, this time from the given address. */
  default void keepsRejoining(User receiver, InetSocketAddress from) {}

  /** Tells this listener, and then another. */
  default Events and(Events other) {
    Events first = this;
    return new Events() {
      @Override
      public void slotBegan(long latenessNs) {
        first.slotBegan(latenessNs);
        other.slotBegan(latenessNs);
      }

      @Override
      public void changed(Topic source, long changedNs) {
        first.changed(source, changedNs);
        other.changed(source, changedNs);
      }

      @Override
      public void sent(Feed feed, long nowNs) {
        first.sent(feed, nowNs);
        other.sent(feed, nowNs);
      }

      @Override
      public void keepsRejoining(User receiver, InetSocketAddress from) {
        first.keepsRejoining(receiver, from);
        other.keepsRejoining(receiver, from);
      }

      @Override
      public void delivered(Pair interest, long deliveredNs, long aosNs) {
        first.delivered(interest, deliveredNs, aosNs);
        other.delivered(interest, deliveredNs, aosNs);
      }

      @Override
      public void stateChanged(User receiver, long nowNs) {
        first.stateChanged(receiver, nowNs);
        other.stateChanged(receiver, nowNs);
      }
    };
  }
}
