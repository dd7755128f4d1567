package io.freshcast.station.mqtt.broker;

import io.freshcast.station.core.inbox.PublishHistory;
import io.freshcast.station.mqtt.Publish;

/**
 * Places a replay among the messages that the station has had of its topic. A replay has no date,
 * may come at any time after its request, and is news only if the station missed it. So it never
 * replaces a live message that came after the request.
 *
 * <p>The broker queues no QoS 0 message. So a replay that the station has seen before, and that a
 * later message followed, is old if it was published at QoS 1, and else may have been published
 * again. Only a check shows which, as it subscribes to that one topic at QoS 1.
 */
final class ReplayJudge {
  /** Where a replay stands among the messages that the station has had. */
  enum Verdict {
    NEWS,
    /** It is the last message again. */
    LATEST,
    /** The broker retains it, and an unretained message has followed it. */
    OLD,
    /** The broker has retained another since, or may have deleted it. */
    OVERTAKEN,
    /** Only a check can tell. */
    UNSURE
  }

  private final Labels labels;
  private final Doubts doubts;
  private final long storeId;

  ReplayJudge(Labels labels, Doubts doubts, long storeId) {
    this.labels = labels;
    this.doubts = doubts;
    this.storeId = storeId;
  }

  /** {@code askedAt} is the request that the replay answers. */
  Verdict judge(Publish replay, PublishHistory history, Trace trace, Gap gap, long askedAt) {
    String topic = replay.topic();
    boolean checked = askedAt == trace.checkedAt;
    boolean seen = history.hasSeen(replay.checksum());
    boolean wasLive = gap.isFollowedByLive(trace);
    if (replay.isEchoOf(storeId)) {
      return Verdict.OLD;
    } else if (replay.checksum() == history.latest()) {
      return Verdict.LATEST;
    } else if (labels.inUse && history.endsRetained()) {
      // A message that is published between a request and the lasting label passes for a replay.
      boolean isRival = trace.liveAt >= askedAt || trace.replayedAt == askedAt;
      return !isRival ? Verdict.NEWS : checked ? Verdict.OVERTAKEN : Verdict.UNSURE;
    } else if (labels.inUse && trace.retainedLiveAt >= askedAt) {
      return Verdict.OVERTAKEN;

    } else if (wasLive) {
      boolean mayHaveBeenDropped =
          !labels.inUse && !seen && trace.liveAt < askedAt && gap.mayHaveDroppedAfterLive(trace);
      doubts.doubtOrderIf(labels.inUse && !seen, topic);
      boolean mayBeDeleted =
          trace.atDeletion != null && (!seen || trace.atDeletion.hasSeen(replay.checksum()));
      Verdict old = mayBeDeleted ? Verdict.OVERTAKEN : Verdict.OLD;
      return !mayHaveBeenDropped ? old : checked ? Verdict.NEWS : Verdict.UNSURE;
    } else if (!seen) {
      // The unretained message may have come in a catch-up that never got as far as this replay.
      doubts.doubtOrderIf(labels.inUse, topic);
      return Verdict.NEWS;
    } else if (trace.retained == Trace.Retained.PRESENT) {
      return replay.checksum() == history.retained() ? Verdict.OLD : Verdict.OVERTAKEN;
    } else if (gap.kind == Gap.Kind.NO_SESSION && !trace.wasQueued) {
      // With no flags, the later message may well have been retained too.
      doubts.doubtOrderIf(!labels.inUse, topic);
      return isKnownToBeFollowed(replay, history) ? Verdict.OLD : Verdict.NEWS;
    } else if (!checked) {
      return Verdict.UNSURE;
    }
    return wasPublishedAgain(replay, history, trace, gap) ? Verdict.NEWS : Verdict.OLD;
  }

  /** If the order is unknown, the replay wins, unless the other message came in the backlog. */
  private boolean wasPublishedAgain(Publish replay, PublishHistory history, Trace trace, Gap gap) {
    String topic = replay.topic();
    if (replay.qos() == 0 && gap.kind == Gap.Kind.CONGESTION) {
      return false;
    } else if (replay.qos() == 0) {
      boolean followed = trace.wasQueued && replay.checksum() == history.retained();
      doubts.doubtOrderIf(labels.inUse || followed || gap.hadOverdueReplay(), topic);
      return !followed;
    }
    boolean mayBeDropped = gap.mayHaveOverflowed();
    boolean wasFollowed = isKnownToBeFollowed(replay, history);
    doubts.doubtOrderIf(!labels.inUse || wasFollowed == mayBeDropped, topic);
    return !wasFollowed && mayBeDropped;
  }

  private boolean isKnownToBeFollowed(Publish replay, PublishHistory history) {
    return labels.inUse && replay.checksum() == history.retained();
  }
}
