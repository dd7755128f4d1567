package io.freshcast.station.core.schedule;

import static java.util.Objects.requireNonNull;

import io.freshcast.station.core.recovery.Polling;
import io.freshcast.station.core.state.Feed;
import io.freshcast.station.core.state.User;
import org.jspecify.annotations.Nullable;

/**
 * What is to be sent: the next packet of a feed's transfer, or else a poll. The scheduler fills one
 * instance again and again, so it holds only until the next choice.
 */
public final class Transmission {
  private @Nullable Feed feed;
  private @Nullable User asked;
  private int depth;
  private boolean probe;
  private int linkBytes;

  public boolean isPoll() {
    return feed == null;
  }

  /** Whether it is to find out if a user hears again. */
  public boolean isProbe() {
    return probe;
  }

  public Feed feed() {
    return requireNonNull(feed);
  }

  /** Who is asked for an ACK. A value asks only the one user of its feed. */
  public @Nullable User asked() {
    return asked;
  }

  /** How many records the ACK is to list. */
  public int depth() {
    return depth;
  }

  /** Notes what it took once framed. In another's datagram it has no headers to pay for. */
  public void setLinkBytes(int bytes) {
    linkBytes = bytes;
  }

  int linkBytes() {
    return linkBytes;
  }

  Transmission set(@Nullable Feed chosenFeed, @Nullable User user, boolean isProbe) {
    feed = chosenFeed;
    if (feed != null) {
      feed.transfer().pickNextPacket();
    }
    asked = user;
    depth = user == null ? 0 : requireNonNull(Polling.of(user)).depth();
    probe = isProbe;

    return this;
  }
}
