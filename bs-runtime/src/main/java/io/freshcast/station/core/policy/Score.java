package io.freshcast.station.core.policy;

import io.freshcast.station.core.state.Feed;

/** How much a feed is worth sending now. */
interface Score {
  /** Returns 0 for not at all. Between events, a score grows no faster than its age squared. */
  double of(Feed feed, long nowNs);
}
