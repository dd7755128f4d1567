package io.freshcast.station.core.recovery;

import io.freshcast.station.core.state.Attachment;
import io.freshcast.station.core.state.Feed;
import io.freshcast.station.core.state.Version;
import org.jspecify.annotations.Nullable;

/** What is on its way of one feed, and so whether it may be sent again. */
public final class FeedRecovery {
  /** Bounds the memory that a huge audience with slow ACKs can take. */
  private static final int MAX_IN_FLIGHT = 1 << 18;

  private static final Attachment<Feed, FeedRecovery> KEY =
      Attachment.on(Feed.class, FeedRecovery::new);

  private int inFlight;

  /** The hold-off is of this version, and lapses with it. */
  private @Nullable Version version;

  /** The value went a moment ago, and is not repeated before this slot. 0 if it may go. */
  private long heldUntilSlot;

  private FeedRecovery() {}

  /** Whether someone waits for the feed, and nothing holds it back. */
  public static boolean isOpen(Feed feed) {
    if (feed.waiting() == 0) {
      return false;
    }
    FeedRecovery recovery = of(feed);
    return recovery.heldUntilSlot(feed) == 0 && recovery.inFlight < MAX_IN_FLIGHT;
  }

  static FeedRecovery of(Feed feed) {
    return KEY.get(feed);
  }

  long heldUntilSlot(Feed feed) {
    return feed.version().equals(version) ? heldUntilSlot : 0;
  }

  void holdUntil(Feed feed, long slot) {
    version = feed.version();
    heldUntilSlot = slot;
  }

  void release() {
    heldUntilSlot = 0;
  }

  void countInFlight(int more) {
    inFlight += more;
  }
}
