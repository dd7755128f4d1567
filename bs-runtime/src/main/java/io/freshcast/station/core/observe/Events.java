package io.freshcast.station.core.observe;

import io.freshcast.station.core.link.Address;
import io.freshcast.station.core.state.Feed;
import io.freshcast.station.core.state.Pair;
import io.freshcast.station.core.state.Topic;
import io.freshcast.station.core.state.User;

/** Hears what happens in the core. It is called on the slot thread, and must not block. */
public interface Events {
  Events NONE = new Events() {};

  /** A slot that had work waiting began this long after its time. */
  default void slotBegan(long latenessNs) {}

  default void changed(Topic topic, long changedNs) {}

  /** A packet of a feed is leaving. */
  default void sent(Feed feed, long nowNs) {}

  /**
   * A user has confirmed a newer version.
   *
   * @param deliveredNs when it is reckoned to have arrived
   * @param aosNs the pair's AoS just before that
   */
  default void delivered(Pair pair, long deliveredNs, long aosNs) {}

  /** A user has come online or gone offline, or is offline for another reason. */
  default void stateChanged(User user, long nowNs) {}

  /** A user has evicted its own connection yet again, this time from the given address. */
  default void keepsRejoining(User user, Address from) {}

  /** A user cannot be connected, because the station would exceed its limit of so many pairs. */
  default void turnedAway(User user, long mostPairs) {}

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
      public void changed(Topic topic, long changedNs) {
        first.changed(topic, changedNs);
        other.changed(topic, changedNs);
      }

      @Override
      public void sent(Feed feed, long nowNs) {
        first.sent(feed, nowNs);
        other.sent(feed, nowNs);
      }

      @Override
      public void keepsRejoining(User user, Address from) {
        first.keepsRejoining(user, from);
        other.keepsRejoining(user, from);
      }

      @Override
      public void turnedAway(User user, long mostPairs) {
        first.turnedAway(user, mostPairs);
        other.turnedAway(user, mostPairs);
      }

      @Override
      public void delivered(Pair pair, long deliveredNs, long aosNs) {
        first.delivered(pair, deliveredNs, aosNs);
        other.delivered(pair, deliveredNs, aosNs);
      }

      @Override
      public void stateChanged(User user, long nowNs) {
        first.stateChanged(user, nowNs);
        other.stateChanged(user, nowNs);
      }
    };
  }
}
