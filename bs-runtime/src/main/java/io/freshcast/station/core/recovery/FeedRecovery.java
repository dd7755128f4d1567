package io.freshcast.station.core.recovery;

import static java.util.Objects.requireNonNull;

import io.freshcast.station.core.state.Attachment;
import io.freshcast.station.core.state.Feed;
import io.freshcast.station.core.state.Pair;
import io.freshcast.station.core.state.Version;
import org.jspecify.annotations.Nullable;

/** What is on its way of one feed, and so whether it may be sent again. */
public final class FeedRecovery {
  /** Bounds the memory that a huge audience with slow ACKs can take. */
  private static final int MAX_IN_FLIGHT = 1 << 18;

  private static final Attachment<Feed, FeedRecovery> KEY =
      Attachment.on(Feed.class, FeedRecovery::new);

  private int inFlight;

  /** The hold-off and the fragment are of this version, and lapse with it. */
  private @Nullable Version version;

  /** The value went a moment ago, and is not repeated before this slot. 0 if it may go. */
  private long heldUntilSlot;

  private int fragment;

  private FeedRecovery() {}

  /** Whether someone waits for the feed, and nothing holds it back. */
  public static boolean isOpen(Feed feed) {
    if (feed.waiting() == 0) {
      return false;
    }
    FeedRecovery recovery = of(feed);
    return recovery.heldUntilSlot(feed) == 0 && recovery.inFlight < MAX_IN_FLIGHT;
  }

  /** False only while all that anyone misses of a large value is on its way. */
  public static boolean lacksAPacket(Feed feed) {
    return firstLacking(feed) != null;
  }

  static FeedRecovery of(Feed feed) {
    return KEY.get(feed);
  }

  /** Moves on to the next fragment that someone lacks, going round the value. */
  int nextFragment(Feed feed) {
    follow(feed);
    fragment =
        PairRecovery.of(requireNonNull(firstLacking(feed)))
            .fragmentsOf(feed.version())
            .lacking(fragment + 1);
    return fragment;
  }

  long heldUntilSlot(Feed feed) {
    return feed.version().equals(version) ? heldUntilSlot : 0;
  }

  void holdUntil(Feed feed, long slot) {
    follow(feed);
    heldUntilSlot = slot;
  }

  void release() {
    heldUntilSlot = 0;
  }

  void countInFlight(int more) {
    inFlight += more;
  }

  private void follow(Feed feed) {
    if (!feed.version().equals(version)) {
      version = feed.version();
      heldUntilSlot = 0;
      fragment = -1;
    }
  }

  private static @Nullable Pair firstLacking(Feed feed) {
    for (int i = 0; i < feed.waiting(); i++) {
      if (PairRecovery.lacksAPacket(feed.inTurn(i))) {
        return feed.inTurn(i);
      }
    }
    return null;
  }
}
