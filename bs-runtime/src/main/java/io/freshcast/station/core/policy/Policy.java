package io.freshcast.station.core.policy;

import io.freshcast.station.core.state.Feed;
import org.jspecify.annotations.Nullable;

/** Orders the feeds that have someone waiting. */
public interface Policy {
  /** Says that a feed may have become worth sending, or worth more. */
  void onFeedChanged(Feed feed);

  /** Whether there is no feed left to choose from. */
  boolean isEmpty();

  /** Returns the feed to send now. A feed that is not worth sending is forgotten. */
  @Nullable Feed choose(long nowNs);
}
