package io.freshcast.station.mqtt.broker;

import io.freshcast.station.core.roster.FilterTree;
import io.freshcast.station.mqtt.Publish;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/**
 * The last time in which the station may have missed messages, and the signs that the broker's
 * queue overflowed in it. Times are the numbers of requests, as in {@link Trace}.
 */
final class Gap {
  /** The queue of Mosquitto 2, EMQX and HiveMQ by default. */
  static final int USUAL_QUEUE = 1000;

  /** That of older Mosquittos. A shorter backlog is taken to be whole, unless proved otherwise. */
  private static final int SHORTEST_USUAL_QUEUE = 100;

  private static final int MOST_SUSPECTS = 100;

  enum Kind {
    /** The connection did not end, but the broker may have dropped some messages. */
    CONGESTION,
    /** The station was away, and the broker kept its session. */
    OUTAGE,
    /** The session is new. The broker may also have lost what it retained. */
    NO_SESSION
  }

  final Kind kind;

  /** The first request after the gap. */
  private final long endedAt;

  private final Losses losses;
  private final FilterTree<String> subscribedBefore = new FilterTree<>();

  /**
   * Topics whose replay was news. If a check shows that one was published at QoS 1, the queue
   * should have had it, and so must have overflowed.
   */
  private final Set<String> suspects = new LinkedHashSet<>();

  /** The first request after the broker last may have dropped a live message. */
  private long lossEndedAt;

  private int backlog;
  private boolean overflowed;
  private boolean hadOverdueReplay;

  /** {@code filters} are those that the session had before the gap. */
  Gap(Kind kind, long endedAt, Set<String> filters, Losses losses) {
    this.kind = kind;

    this.endedAt = endedAt;
    this.losses = losses;
    lossEndedAt = endedAt;
    filters.forEach(filter -> subscribedBefore.add(filter, filter));
  }

  /** Whether a live message of a topic has come since the gap. */
  boolean isFollowedByLive(Trace trace) {
    return trace.liveAt >= endedAt;
  }

  /** Whether the broker may have dropped a message that followed a topic's last live one. */
  boolean mayHaveDroppedAfterLive(Trace trace) {
    return trace.liveAt < lossEndedAt;
  }

  /** Whether the broker may have dropped a QoS 1 message of the gap. */
  boolean mayHaveOverflowed() {
    return overflowed || kind == Kind.CONGESTION || backlog >= SHORTEST_USUAL_QUEUE;
  }

  void countBacklog(int messages) {
    backlog += messages;
    if (backlog >= USUAL_QUEUE) {
      onOverflow();
    }
  }

  /** A replay was cut short, so the broker may have dropped anything before the next request. */
  void onCutShort(long nextRequest) {
    lossEndedAt = nextRequest;
  }

  /** A replay is asked for again although none of it has come, so it may only be late. */
  void onReplayOverdue() {
    hadOverdueReplay = true;
  }

  /**
   * Whether several replays of one filter may be on their way, and pass for the answer to a check.
   */
  boolean hadOverdueReplay() {
    return hadOverdueReplay;
  }

  /** A replay has filled the queue. Messages may have been dropped, but no loss is known. */
  void onQueueFilled() {
    backlog = Math.max(backlog, SHORTEST_USUAL_QUEUE);
  }

  /** The replay of a whole filter has brought news of a topic. */
  void onNews(String topic) {
    if ((backlog > 0 || kind == Kind.CONGESTION)
        && !overflowed
        && suspects.size() < MOST_SUSPECTS
        && !subscribedBefore.match(topic).isEmpty()) {
      suspects.add(topic);
    }
  }

  List<String> suspects() {
    return List.copyOf(suspects);
  }

  /** A check has brought a topic's retained message, at the QoS that it was published with. */
  void onCheckAnswered(Publish replay, Trace trace) {
    if (suspects.remove(replay.topic()) && replay.qos() > 0 && !isFollowedByLive(trace)) {
      onOverflow();
    }
  }

  void onChecked(List<String> topics) {
    topics.forEach(suspects::remove);
  }

  private void onOverflow() {
    if (!overflowed) {
      losses.report(Losses.Kind.QUEUE);
    }
    overflowed = true;
  }
}
