package io.freshcast.station.mqtt.broker;

import io.freshcast.station.core.inbox.PublishHistory;
import io.freshcast.station.mqtt.Publish;
import java.util.HashSet;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Tells what each of a connection's PUBLISH packets is. It must be shown them in order. */
final class MessageSorter {
  /** With so many messages unacknowledged, a broker may be keeping others back. */
  private static final int SMALLEST_USUAL_WINDOW = 10;

  enum Kind {
    /** A retained message from the broker's memory. */
    REPLAY,
    /** The station's own value, which one of its agents has published. */
    ECHO,
    /** The station has had it already, or a later message of its topic. */
    SUPERSEDED,
    /** The broker queued it while the station was away. */
    BACKLOG,
    LIVE
  }

  private final BrokerState state;
  private final Labels labels;
  private final Reconciler reconciler;
  private final Doubts doubts;
  private final Drain drain;
  private final boolean version5;
  private final Copies copies = new Copies();

  /** Topics whose live QoS 0 message may have overtaken some of their backlog. */
  private final Set<String> overtaken = new HashSet<>();

  /** A broker may offer subscription identifiers, and then return none. */
  private boolean hasSeenALabel;

  MessageSorter(
      BrokerState state,
      Labels labels,
      Reconciler reconciler,
      Doubts doubts,
      Drain drain,
      boolean version5) {
    this.state = state;
    this.labels = labels;
    this.reconciler = reconciler;
    this.doubts = doubts;
    this.drain = drain;
    this.version5 = version5;
  }

  void setFilters(Set<String> wanted) {
    copies.setFilters(wanted);
  }

  /** {@code catchUp} is the one that is under way, if any is. */
  Kind sort(Publish publish, @Nullable CatchUp catchUp) {
    hasSeenALabel |= !publish.subscriptionIds().isEmpty();
    boolean inBacklog = catchUp != null && catchUp.phase() == CatchUp.Phase.BACKLOG;
    boolean wasQueued = inBacklog || labels.isFromEarlierConnection(publish);

    int otherSubscriptions =
        catchUp != null && catchUp.steps.isAskingAbout(publish.topic()) ? 1 : 0;
    if ((labels.isReplay(publish) && !(inBacklog && isFlaggedUpdate(publish)))
        || (!wasQueued && isMislabelledReplay(publish, catchUp != null))) {
      return Kind.REPLAY;
    } else if (publish.isEchoOf(state.storeId)) {
      return Kind.ECHO;
    } else if (isOutdatedBacklog(publish)
        || copies.isCopy(publish, otherSubscriptions)
        || (inBacklog && isOvertaken(publish))) {
      return Kind.SUPERSEDED;
    }
    return wasQueued ? Kind.BACKLOG : Kind.LIVE;
  }

  /**
   * Takes a message from long after the last catch-up. A new retained payload that late is no
   * replay.
   */
  void learnFrom(Publish live) {
    if (live.retain() && !state.keepsFlags.isSet()) {
      PublishHistory history = state.intake.inbox().history(live.topic());
      state.keepsFlags.set(history != null && !history.hasSeen(live.checksum()));
    }
  }

  void onCaughtUp() {
    overtaken.clear();
  }

  /**
   * In MQTT 3 the retain flag should mark only a replay, but aedes also leaves it on queued
   * updates. A message of a topic that is new to the station can undo nothing, whichever it is.
   */
  private boolean isFlaggedUpdate(Publish queued) {
    boolean isNewTopic = state.intake.inbox().history(queued.topic()) == null;
    boolean isFirstBacklog = labels.lastRequest() == 0;
    return !labels.inUse
        && isFirstBacklog
        && !queued.topic().equals(BrokerSession.PROBE)
        && (isNewTopic || !state.mayHaveQueuedReplays.isSet());
  }

  /** RabbitMQ gives a replay no label, and Artemis may give it that of live messages. */
  private boolean isMislabelledReplay(Publish publish, boolean isCatchingUp) {
    if (!publish.retain() || publish.deletes()) {
      return false;
    }
    return publish.subscriptionIds().isEmpty()
        ? isCatchingUp || hasSeenALabel
        : isCatchingUp && !state.keepsFlags.isSet() && reconciler.isMislabelled(publish);
  }

  /** A backlog may come after the replay, which is no older than any retained message in it. */
  private boolean isOutdatedBacklog(Publish publish) {
    return publish.retain()
        && labels.isFromEarlierConnection(publish)
        && reconciler.endsWithReplay(publish.topic());
  }

  /** QoS 0 does not wait for the window. In MQTT 5 the station asks for one that never fills. */
  private boolean isOvertaken(Publish publish) {
    if (version5) {
      return false;
    } else if (publish.qos() == 0 && drain.window() >= SMALLEST_USUAL_WINDOW) {
      overtaken.add(publish.topic());
    }
    boolean isOlder = publish.qos() > 0 && overtaken.contains(publish.topic());
    doubts.doubtOrderIf(isOlder, publish.topic());
    return isOlder;
  }
}
