package io.freshcast.station.core.schedule;

import static java.util.Objects.requireNonNull;

import io.freshcast.station.core.state.Feed;
import org.jspecify.annotations.Nullable;

/**
 * What is to be sent: a feed's value, or one fragment of it. The scheduler fills one instance again
 * and again, so it holds only until the next choice.
 */
public final class Transmission {
  private static final int MAX_SPREAD = 255;

  private @Nullable Feed feed;
  private int fragment;

  Transmission() {}

  public Feed feed() {
    return requireNonNull(feed);
  }

  /** Which fragment goes, or 0 for a small value. */
  public int fragment() {
    return fragment;
  }

  /** The number of steps over which the audience spreads its ACKs. */
  public int spread() {
    return Math.min(feed().audienceSize() - 1, MAX_SPREAD);
  }

  Transmission set(Feed chosenFeed, int chosenFragment) {
    feed = chosenFeed;
    fragment = chosenFragment;
    return this;
  }
}
