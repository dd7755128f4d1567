package io.freshcast.station.core.schedule;

import io.freshcast.station.core.state.Feed;
import io.freshcast.station.core.timer.TimerHeap;

/**
 * What the scheduler needs to know of a wire version's end of the link. The defaults owe nothing.
 */
public interface Outbox {
  /** For a model that has values and ACKs alone. */
  Outbox EMPTY = new Outbox() {};

  /** False while nothing could leave, as when a modem is unplugged. */
  default boolean isUp() {
    return true;
  }

  default boolean owesWelcome(long nowNs) {
    return false;
  }

  default boolean owesPong() {
    return false;
  }

  /** Whether to tell an agent that it has no connection here. Strangers can ask for that. */
  default boolean owesReset(long nowNs) {
    return false;
  }

  /** When one of those is next owed, or {@link TimerHeap#NEVER}. */
  default long nextOwedNs() {
    return TimerHeap.NEVER;
  }

  /** Whether a datagram has been begun, and has not left yet. */
  default boolean hasOpenDatagram() {
    return false;
  }

  /** Whether a feed's next packet would go into such a datagram. */
  default boolean fitsOpenDatagram(Feed feed) {
    return false;
  }
}
