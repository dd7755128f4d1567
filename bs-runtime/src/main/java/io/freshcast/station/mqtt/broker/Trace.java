package io.freshcast.station.mqtt.broker;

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

  /** A live message with no label was empty, and so may have been a deletion. */
  boolean mayBeDeleted;

  Retained retained = Retained.UNKNOWN;
}
