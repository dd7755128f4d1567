package io.freshcast.station.mqtt.broker;

import io.freshcast.station.core.inbox.PublishHistory;
import org.jspecify.annotations.Nullable;

/**
 * What one connection has brought of one topic. Times are the numbers of requests for replays: see
 * {@link Labels#lastRequest}. Only the {@link Reconciler} changes it.
 */
final class Trace {
  private static final long NEVER = -1;

  /** What the broker has shown of a topic's retained message since the gap. */
  enum Retained {
    UNKNOWN,
    /** It had one, which has not come yet. */
    MISSING,
    /** One came, and only a check can place it. */
    UNPLACED,
    PRESENT,
    /** It had one, and a check has shown that it is gone. */
    GONE
  }

  long liveAt = NEVER;
  long retainedLiveAt = NEVER;
  long replayedAt = NEVER;
  long checkedAt = NEVER;
  boolean wasQueued;
  boolean endsWithReplay;

  /** Whether a labelled replay or a retained live message has come. */
  boolean hasShownItsRetained;

  /** Its history as of the last live message that had no label and was empty, as a deletion is. */
  @Nullable PublishHistory atDeletion;

  Retained retained = Retained.UNKNOWN;
}
