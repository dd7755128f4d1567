package io.freshcast.station.mqtt.broker;

import io.freshcast.input.Printable;
import io.freshcast.input.Quantities;
import io.freshcast.station.config.Config;
import io.freshcast.station.core.inbox.Inbox;
import io.freshcast.station.core.inbox.PublishHistory;
import io.freshcast.station.core.roster.FilterTree;
import io.freshcast.station.mqtt.Publish;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Puts one connection's messages in the order in which they were published. They come in three
 * kinds: the <i>backlog</i> that the broker queued while the station was away, <i>replays</i> of
 * what it retains, and <i>live</i> ones. Backlog and live messages are in order. A replay has no
 * date, may come at any time after its request, and is news only if the station missed it. So it
 * never replaces a live message that came after the request.
 *
 * <p>The broker queues no QoS 0 message. So a replay that the station has seen before, and that a
 * later message followed, is old if it was published at QoS 1, and else may have been published
 * again. Only a <i>check</i> shows which: a subscription to that one topic, at QoS 1. A check also
 * confirms that a retained message is gone, before that is taken for a deletion.
 *
 * <p>Without {@link Labels} a live message has no retain flag, so there each topic is checked once.
 */
final class Reconciler {
  /** The queue of Mosquitto 2, EMQX and HiveMQ by default. */
  static final int USUAL_QUEUE = 1000;

  /** That of older Mosquittos. A shorter backlog is taken to be whole, unless proved otherwise. */
  private static final int SHORTEST_USUAL_QUEUE = 100;

  /** So many of the replays that were news are checked, to see whether the queue dropped them. */
  private static final int MOST_WITNESSES = 100;

  private static final long NEVER = -1;
  private static final int EMPTY = PublishHistory.checksumOf(new byte[0]);

  /** The last time in which the station may have missed messages. */
  enum Gap {
    /** The connection did not end, but the broker may have dropped some. */
    CONGESTION,
    /** The station was away, and the broker kept its session. */
    OUTAGE,
    /** The session is new. The broker may also have lost what it retained. */
    NO_SESSION
  }

  /** What the broker has shown of a topic's retained message since the gap. */
  private enum Retained {
    UNKNOWN,
    /** It had one, which has not come yet. */
    MISSING,
    /** One came, and only a check can place it. */
    UNPLACED,
    PRESENT,
    /** It had one, and a check has shown that it is gone. */
    GONE
  }

  /** One topic. Times are the numbers of requests for replays: see {@link Labels#lastRequest}. */
  private static final class Trace {
    long liveAt = NEVER;
    long retainedLiveAt = NEVER;
    long replayedAt = NEVER;
    long checkedAt = NEVER;
    boolean wasQueued;
    boolean endsWithReplay;

    /** Whether a labelled replay or a retained live message has come. */
    boolean hasShownItsRetained;

    Retained retained = Retained.UNKNOWN;
  }

  private final BrokerState state;
  private final Inbox inbox;
  private final Losses losses;
  private final Labels labels;
  private final Map<String, Trace> traces = new LinkedHashMap<>();
  private final Set<String> witnesses = new LinkedHashSet<>();
  private final Set<String> toCheck = new LinkedHashSet<>();
  private final Set<String> inDoubt = new TreeSet<>();
  private final Set<String> gone = new LinkedHashSet<>();
  private final Set<String> unconfirmed = new TreeSet<>();
  private final List<String> missing = new ArrayList<>();
  private FilterTree<String> subscribedBefore = new FilterTree<>();
  private Gap gap = Gap.NO_SESSION;

  /** The first request after the gap, the last for whole filters, and the first after a loss. */
  private long gapEndedAt;

  private long filtersAskedAt;
  private long lossEndedAt;

  private int backlog;
  private boolean overflowed;
  private boolean hasNewUnconfirmed;

  Reconciler(BrokerState state, Labels labels) {
    this.state = state;
    this.labels = labels;
    inbox = state.intake.inbox();
    losses = state.losses();
  }

  void onGap(Gap kind) {
    gap = kind;
    backlog = 0;
    overflowed = false;
    subscribedBefore = new FilterTree<>();
    state.store.filters().forEach(filter -> subscribedBefore.add(filter, filter));
    for (Trace trace : traces.values()) {
      trace.wasQueued = false;
      trace.retained = Retained.UNKNOWN;
    }
    gapEndedAt = kind == Gap.CONGESTION ? labels.lastRequest() + 1 : 0;
    lossEndedAt = gapEndedAt;
  }

  /**
   * The answer to a check that was cut off comes again, and looks like a message that was queued.
   */
  void beforeBacklog(Publish publish) {
    PublishHistory history = inbox.history(publish.topic());
    doubtIf(
        publish.duplicate()
            && publish.retain()
            && publish.subscriptionIds().isEmpty()
            && history != null
            && !history.endsRetained()
            && publish.checksum() == history.retained(),
        publish.topic());
  }

  void onBacklog(Publish publish) {
    countBacklog(publish.qos() > 0 ? 1 : 0);
    if (labels.inUse && publish.qos() == 0) {
      onLive(publish);
    } else {
      Trace trace = traceOf(publish.topic());
      trace.wasQueued = true;
      if (publish.deletes() && publish.duplicate()) {
        // Before a kill, agents may have had a later value, which only the replay brings back.
        trace.retained = Retained.MISSING;
        missing.add(publish.topic());
      }
      trace.endsWithReplay = false;
    }
  }

  void countBacklog(int messages) {
    backlog += messages;
    if (backlog >= USUAL_QUEUE) {
      onOverflow();
    }
  }

  void onBacklogEnded() {
    for (String topic : inbox.retainedTopics()) {
      traceOf(topic).retained = Retained.MISSING;
      missing.add(topic);
    }
  }

  void onLive(Publish publish) {
    Trace trace = traceOf(publish.topic());
    trace.liveAt = labels.lastRequest();
    trace.endsWithReplay = false;
    if (publish.retain()) {
      trace.retainedLiveAt = trace.liveAt;
      trace.hasShownItsRetained = true;
      trace.retained = publish.deletes() ? Retained.UNKNOWN : Retained.PRESENT;
    } else if (labels.inUse && mayBeDeletion(inbox.history(publish.topic()))) {
      trace.retained = Retained.MISSING;
      toCheck.add(publish.topic());
    }
  }

  /** Whether the station's last message of a topic is a replay that this connection asked for. */
  boolean endsWithReplay(String topic) {
    Trace trace = traces.get(topic);
    return trace != null && trace.endsWithReplay;
  }

  /**
   * Whether a retained message that is labelled as live is more likely a replay. Artemis labels a
   * message when it sends it, and by then the lasting label may be back, or the request's not yet
   * in place.
   */
  boolean isMislabelled(Publish publish) {
    PublishHistory history = inbox.history(publish.topic());
    Trace trace = traces.get(publish.topic());
    if (!publish.retain()
        || publish.deletes()
        || history == null
        || !history.hasSeen(publish.checksum())) {
      return false;
    } else if (trace == null
        || !trace.hasShownItsRetained
        || labels.requestOf(publish).isPresent()) {
      return true;
    }
    boolean isBeingChecked = trace.checkedAt == labels.lastRequest();
    return isBeingChecked && !history.endsRetained();
  }

  void onReplayAsked() {
    filtersAskedAt = labels.lastRequest();
  }

  void onCheckAsked(List<String> topics) {
    topics.forEach(topic -> traceOf(topic).checkedAt = labels.lastRequest());
  }

  /** The replay is asked for again, since the broker may have dropped some of anything. */
  void onRepeatedReplay() {
    lossEndedAt = labels.lastRequest() + 1;
  }

  /** A replay has filled the queue. That is no sign that anything else found it full. */
  void onQueueFilled() {
    backlog = Math.max(backlog, SHORTEST_USUAL_QUEUE);
  }

  void onReplaysEnded() {
    missing.stream().filter(this::isAwaited).forEach(toCheck::add);
    missing.clear();
  }

  /** Returns whether a replay is to be offered. */
  boolean onReplay(Publish replay) {
    String topic = replay.topic();
    PublishHistory history = inbox.history(topic);
    Trace trace = traceOf(topic);
    long askedAt = labels.requestOf(replay).orElse(Math.max(filtersAskedAt, trace.checkedAt));
    trace.hasShownItsRetained |= labels.isReplay(replay);
    if (askedAt < trace.replayedAt) {
      return false;
    }
    boolean checked = askedAt == trace.checkedAt;
    if (checked && witnesses.remove(topic) && replay.qos() > 0 && trace.liveAt < gapEndedAt) {
      onOverflow();
    }
    Verdict verdict = history == null ? Verdict.NEWS : judge(replay, history, trace, askedAt);
    if (unconfirmed.remove(topic) && unconfirmed.isEmpty()) {
      losses.withdraw(Losses.Kind.UNCONFIRMED);
    }
    trace.replayedAt = askedAt;
    trace.retained = verdict == Verdict.UNSURE ? Retained.UNPLACED : Retained.PRESENT;
    switch (verdict) {
      case UNSURE -> toCheck.add(topic);
      case OLD -> inbox.noteRetained(topic, replay.checksum());
      case NEWS -> noteWitness(topic, checked);
      case LATEST, OVERTAKEN -> {}
    }
    trace.endsWithReplay |= verdict == Verdict.NEWS;
    return verdict == Verdict.NEWS || verdict == Verdict.LATEST;
  }

  /** Where a replay stands among the messages that the station has had. */
  private enum Verdict {
    NEWS,
    /** It is the last message again. */
    LATEST,
    /** The broker retains it, and an unretained message has followed it. */
    OLD,
    /** The broker has retained another since. */
    OVERTAKEN,
    UNSURE
  }

  private Verdict judge(Publish replay, PublishHistory history, Trace trace, long askedAt) {
    String topic = replay.topic();
    boolean checked = askedAt == trace.checkedAt;
    boolean seen = history.hasSeen(replay.checksum());
    boolean wasLive = trace.liveAt >= gapEndedAt;
    if (replay.isEchoOf(state.storeId)) {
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
          !labels.inUse && !seen && trace.liveAt < askedAt && trace.liveAt < lossEndedAt;
      doubtIf(labels.inUse && !seen, topic);
      return !mayHaveBeenDropped ? Verdict.OLD : checked ? Verdict.NEWS : Verdict.UNSURE;
    } else if (!seen) {
      // The unretained message may have come in a catch-up that never got as far as this replay.
      doubtIf(labels.inUse, topic);
      return Verdict.NEWS;
    } else if (trace.retained == Retained.PRESENT) {
      return replay.checksum() == history.retained() ? Verdict.OLD : Verdict.OVERTAKEN;
    } else if (gap == Gap.NO_SESSION) {
      // With no flags, the later message may well have been retained too.
      return isKnownToBeFollowed(replay, history) ? Verdict.OLD : Verdict.NEWS;
    } else if (!checked) {
      return Verdict.UNSURE;
    }
    return wasPublishedAgain(replay, history, trace) ? Verdict.NEWS : Verdict.OLD;
  }

  /** Where the broker cannot tell, what it shows to any new subscriber wins, but over a backlog. */
  private boolean wasPublishedAgain(Publish replay, PublishHistory history, Trace trace) {
    String topic = replay.topic();
    if (replay.qos() == 0 && gap == Gap.CONGESTION) {
      return false;
    } else if (replay.qos() == 0) {
      boolean followed = trace.wasQueued && replay.checksum() == history.retained();
      doubtIf(labels.inUse || followed, topic);
      return !followed;
    }
    boolean mayBeDropped = overflowed || gap == Gap.CONGESTION || backlog >= SHORTEST_USUAL_QUEUE;
    boolean wasFollowed = isKnownToBeFollowed(replay, history);
    doubtIf(wasFollowed == mayBeDropped, topic);
    return !wasFollowed && mayBeDropped;
  }

  private boolean isKnownToBeFollowed(Publish replay, PublishHistory history) {
    return labels.inUse && replay.checksum() == history.retained();
  }

  /** Artemis clears the retain flag of live messages, so its deletions come as empty values. */
  private static boolean mayBeDeletion(@Nullable PublishHistory history) {
    return history != null
        && history.latest() == EMPTY
        && history.retained() != PublishHistory.NOTHING
        && !history.endsRetained();
  }

  private boolean wasRetained(String topic) {
    PublishHistory history = inbox.history(topic);
    return history != null && history.retained() != PublishHistory.NOTHING;
  }

  private void noteWitness(String topic, boolean checked) {
    if (!checked
        && (backlog > 0 || gap == Gap.CONGESTION)
        && !overflowed
        && witnesses.size() < MOST_WITNESSES
        && !subscribedBefore.match(topic).isEmpty()) {
      witnesses.add(topic);
    }
  }

  void check(String topic) {
    toCheck.add(topic);
  }

  boolean hasChecks() {
    return !toCheck.isEmpty();
  }

  /** Takes the next topics to check. Witnesses go first, as the others' verdicts depend on them. */
  List<String> takeChecks(int most) {
    if (!witnesses.isEmpty()) {
      return List.copyOf(witnesses);
    }
    List<String> topics = toCheck.stream().limit(most).toList();
    topics.forEach(toCheck::remove);
    return topics;
  }

  /** Whether a verdict waits for a topic's retained message. */
  boolean isAwaited(String topic) {
    Trace trace = traces.get(topic);
    return trace != null
        && (trace.retained == Retained.MISSING || trace.retained == Retained.UNPLACED);
  }

  /** The quietest come first. */
  Stream<String> knownToBeRetained() {
    return traces.entrySet().stream()
        .filter(entry -> entry.getValue().retained == Retained.PRESENT)
        .sorted(Comparator.comparingLong(entry -> entry.getValue().liveAt))
        .map(Map.Entry::getKey);
  }

  /** A check has ended. It has shown that the broker retains nothing of the {@code absent}. */
  void onChecked(List<String> topics, List<String> absent) {
    topics.forEach(witnesses::remove);
    for (String topic : topics) {
      // With a new session nothing is deleted, and what the broker has lost must not be later.
      boolean mayBeLost = gap == Gap.NO_SESSION && !mayBeDeletion(inbox.history(topic));
      if (isAwaited(topic) && (mayBeLost || absent.contains(topic))) {
        traceOf(topic).retained = Retained.GONE;
        gone.add(topic);
      } else if (isAwaited(topic) && !toCheck.contains(topic) && wasRetained(topic)) {
        hasNewUnconfirmed |= unconfirmed.add(topic);
      }
    }
  }

  boolean mayDelete() {
    return gone.stream().anyMatch(this::wasRetained);
  }

  /** Returns the topics that were deleted while the station was away. */
  List<String> takeDeletions() {
    List<String> deleted = new ArrayList<>();
    for (String topic : gone) {
      PublishHistory history = inbox.history(topic);
      Trace trace = traceOf(topic);
      if (history == null
          || history.retained() == PublishHistory.NOTHING
          || trace.retained != Retained.GONE) {
        continue;
      }
      boolean endsUnretained = labels.inUse && !history.endsRetained();
      boolean mayBeFollowed = endsUnretained && trace.wasQueued;
      doubtIf(
          endsUnretained && !mayBeDeletion(history) && (mayBeFollowed || gap != Gap.NO_SESSION),
          topic);
      boolean wentInTheGap = gap != Gap.NO_SESSION && !mayBeFollowed && trace.liveAt < gapEndedAt;
      if (wentInTheGap || mayBeDeletion(history)) {
        deleted.add(topic);
      } else {
        inbox.noteRetained(topic, PublishHistory.NOTHING);
      }
    }
    gone.clear();
    unconfirmed.removeIf(topic -> !isAwaited(topic));
    if (hasNewUnconfirmed && !unconfirmed.isEmpty()) {
      losses.report(Losses.Kind.UNCONFIRMED, some(unconfirmed));
    }
    hasNewUnconfirmed = false;
    return deleted;
  }

  void doubtIf(boolean unsure, String topic) {
    if (unsure && inDoubt.add(topic) && inDoubt.size() == 1) {
      losses.report(Losses.Kind.ORDER, some(inDoubt));
    }
  }

  void reportDoubts() {
    if (inDoubt.size() > 1) {
      losses.report(Losses.Kind.ORDER, some(inDoubt));
    }
    inDoubt.clear();
  }

  private void onOverflow() {
    if (!overflowed) {
      losses.report(Losses.Kind.QUEUE);
    }
    overflowed = true;
  }

  /** Topics come and go, so those that the inbox no longer holds make room. */
  private Trace traceOf(String topic) {
    if (traces.size() > 2 * Config.MAX_TOPICS) {
      traces.keySet().removeIf(name -> inbox.history(name) == null);
    }
    return traces.computeIfAbsent(topic, unused -> new Trace());
  }

  private static String some(Set<String> topics) {
    String more = " (and " + Quantities.count(topics.size() - 1, "more topic") + ")";
    return Printable.quoted(topics.iterator().next()) + (topics.size() > 1 ? more : "");
  }
}
