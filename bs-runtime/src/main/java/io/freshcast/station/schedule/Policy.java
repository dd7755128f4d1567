package io.freshcast.station.schedule;

import org.jspecify.annotations.Nullable;

/** Orders the feeds that have someone waiting. */
interface Policy {
  /** Says that a feed may have become worth sending, or worth more. */
  void consider(Feed feed);

  /** Whether there is no feed left to consider. */
  boolean isEmpty();

  /** Returns the feed to send now. A feed that is not worth sending is forgotten. */
  @Nullable Feed choose(long nowNs);
}
