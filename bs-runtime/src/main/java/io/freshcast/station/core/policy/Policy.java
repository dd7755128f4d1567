package io.freshcast.station.core.policy;

import io.freshcast.station.core.state.Feed;
import io.freshcast.station.core.timer.TimerHeap;
import org.jspecify.annotations.Nullable;

/** Orders the feeds that have someone waiting. */
public interface Policy {
  /** Says that a feed may have become worth sending, or worth more. */
  void onFeedChanged(Feed feed);

  /** Whether there is no feed to choose from before {@link #nextNs}. */
  boolean isEmpty();

  /** Returns the feed to send now. A feed that is not worth sending is forgotten. */
  @Nullable Feed choose(long nowNs);

  /** When a feed that is not worth the air yet may be, or {@link TimerHeap#NEVER}. */
  default long nextNs() {
    return TimerHeap.NEVER;
  }

  /** The feed that was chosen last has been sent. */
  default void onSent(Feed feed, long nowNs) {}

  /**
   * Whether an ACK of the feed that was chosen last, from its one user, is worth {@code ackNs} of
   * air.
   */
  default boolean isWorthAsking(Feed feed, double ackNs, long nowNs) {
    return false;
  }

  /** Whether the feed that was chosen last should join the datagram that is about to leave. */
  default boolean isWorthPacking(Feed feed, long nowNs) {
    return false;
  }
}
