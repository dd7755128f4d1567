package io.freshcast.station.core.state;

import io.freshcast.station.core.timer.TimerHeap;

/** One user and one topic that it wants: the unit for which AoS is kept. */
public final class Pair extends Attachment.Host {
  /** The feed writes this. */
  int placeInFeed;

  // The ledger writes these.
  int placeInUser;
  boolean closed;
  boolean probed;
  long held;
  long heldCreatedNs;
  long staleSinceNs = TimerHeap.NEVER;

  private final User user;
  private final Feed feed;

  Pair(User user, Feed feed, long nowNs) {
    this.user = user;
    this.feed = feed;
    heldCreatedNs = nowNs;
  }

  public User user() {
    return user;
  }

  public Feed feed() {
    return feed;
  }

  public Topic topic() {
    return feed.topic();
  }

  /** The newest version confirmed on this connection, or 0. */
  public long heldVersion() {
    return held;
  }

  public long heldCreatedNs() {
    return heldCreatedNs;
  }

  /** Where its AoS starts, or {@link TimerHeap#NEVER} if it is up to date. */
  public long staleSinceNs() {
    return staleSinceNs;
  }

  public long aosNs(long nowNs) {
    return staleSinceNs > nowNs ? 0 : nowNs - staleSinceNs;
  }

  /** Whether the value is deleted, and the user knows. */
  public boolean isSettledDeletion() {
    return topic().size() < 0 && staleSinceNs == TimerHeap.NEVER;
  }

  /** Whether it is to be sent this version. */
  boolean waitsFor(Version version) {
    return !closed && (user.served || probed) && held < version.number();
  }
}
