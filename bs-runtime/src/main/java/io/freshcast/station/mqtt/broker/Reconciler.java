package io.freshcast.station.mqtt.broker;

import io.freshcast.station.config.Config;
import io.freshcast.station.core.inbox.Inbox;
import io.freshcast.station.core.inbox.PublishHistory;
import io.freshcast.station.mqtt.Publish;
import io.freshcast.station.mqtt.broker.ReplayJudge.Verdict;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Puts one connection's messages in the order in which they were published. They come in three
 * kinds: the <i>backlog</i> that the broker queued while the station was away, <i>replays</i> of
 * what it retains, and <i>live</i> ones. Backlog and live messages are in order. The {@link
 * ReplayJudge} places each replay. This class keeps what it goes by, and lists the topics that need
 * a check: those whose replay cannot be placed, and those whose retained message seems to be gone.
 */
final class Reconciler {

  private static final int EMPTY = PublishHistory.checksumOf(new byte[0]);

  private final BrokerState state;
  private final Inbox inbox;
  private final Labels labels;
  private final Doubts doubts;
  private final ReplayJudge judge;
  private final Map<String, Trace> traces = new LinkedHashMap<>();
  private final Set<String> toCheck = new LinkedHashSet<>();
  private final Set<String> gone = new LinkedHashSet<>();
  private final List<String> missing = new ArrayList<>();
  private Gap gap;

  /** The last request for whole filters. */
  private long filtersAskedAt;

  Reconciler(BrokerState state, Labels labels, Doubts doubts, Gap.Kind firstGap) {
    this.state = state;
    this.labels = labels;
    this.doubts = doubts;
    inbox = state.intake.inbox();
    judge = new ReplayJudge(labels, doubts, state.storeId);
    gap = newGap(firstGap);
  }

  Gap gap() {
    return gap;
  }

  void onGap(Gap.Kind kind) {
    gap = newGap(kind);
    for (Trace trace : traces.values()) {
      trace.wasQueued = false;
      trace.retained = Trace.Retained.UNKNOWN;
    }
  }

  /**
   * The answer to a check that was cut off comes again, and looks like a message that was queued.
   */
  void beforeBacklog(Publish publish) {
    PublishHistory history = inbox.history(publish.topic());
    doubts.doubtOrderIf(
        publish.duplicate()
            && publish.retain()
            && publish.subscriptionIds().isEmpty()
            && history != null
            && !history.endsRetained()
            && publish.checksum() == history.retained(),
        publish.topic());
  }

  void onBacklog(Publish publish) {
    gap.countBacklog(publish.qos() > 0 ? 1 : 0);
    if (labels.inUse && publish.qos() == 0) {
      onLive(publish);
    } else {
      Trace trace = traceOf(publish.topic());
      trace.wasQueued = true;
      if (publish.deletes() && publish.duplicate()) {
        // Before a kill, agents may have had a later value, which only the replay brings back.
        trace.retained = Trace.Retained.MISSING;
        missing.add(publish.topic());
      }
      trace.endsWithReplay = false;
    }
  }

  void onBacklogEnded() {
    for (String topic : inbox.retainedTopics()) {
      traceOf(topic).retained = Trace.Retained.MISSING;
      missing.add(topic);
    }
  }

  void onLive(Publish publish) {
    Trace trace = traceOf(publish.topic());
    trace.liveAt = labels.lastRequest();
    if (!labels.inUse && (publish.deletes() || publish.checksum() == EMPTY)) {
      trace.atDeletion = inbox.history(publish.topic());
    }
    trace.endsWithReplay = false;
    if (publish.retain()) {
      trace.retainedLiveAt = trace.liveAt;
      trace.hasShownItsRetained = true;
      trace.retained = publish.deletes() ? Trace.Retained.UNKNOWN : Trace.Retained.PRESENT;
    } else if (labels.inUse && mayBeDeletion(inbox.history(publish.topic()))) {
      trace.retained = Trace.Retained.MISSING;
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
    if (history == null || !history.hasSeen(publish.checksum())) {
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
    gap.onCutShort(labels.lastRequest() + 1);
  }

  void onReplaysEnded() {
    missing.stream().filter(this::isAwaited).forEach(toCheck::add);
    missing.clear();
  }

  /**
   * Whether a replay shows that those of whole filters are coming. A check also brings live
   * messages.
   */
  boolean isSurelyOfAFilter(Publish replay) {
    Trace trace = traceOf(replay.topic());
    return requestOf(replay, trace) != trace.checkedAt && !labels.hasLastingLabel(replay);
  }

  /** Returns whether a replay is to be offered. */
  boolean onReplay(Publish replay) {
    String topic = replay.topic();
    PublishHistory history = inbox.history(topic);
    Trace trace = traceOf(topic);
    long askedAt = requestOf(replay, trace);
    trace.hasShownItsRetained |= labels.isReplay(replay);
    boolean checked = askedAt == trace.checkedAt;
    boolean isOfAWildcard = !state.store.filters().contains(topic);
    if (isOfAWildcard && (!checked || labels.hasLastingLabel(replay))) {
      doubts.onWildcardReplay();
    }
    if (askedAt < trace.replayedAt) {
      return false;
    }
    if (checked) {
      gap.onCheckAnswered(replay, trace);
    }
    Verdict verdict =
        history == null ? Verdict.NEWS : judge.judge(replay, history, trace, gap, askedAt);
    doubts.onReplayed(topic);
    boolean wasLeftOut =
        trace.retained == Trace.Retained.MISSING
            && history != null
            && history.retained() == replay.checksum();
    if (labels.inUse && isOfAWildcard && checked && wasLeftOut && !gap.isFollowedByLive(trace)) {
      doubts.onFoundOnlyByName();
    }
    trace.replayedAt = askedAt;
    trace.retained = verdict == Verdict.UNSURE ? Trace.Retained.UNPLACED : Trace.Retained.PRESENT;
    switch (verdict) {
      case UNSURE -> toCheck.add(topic);
      case OLD -> inbox.noteRetained(topic, replay.checksum());
      case NEWS, LATEST, OVERTAKEN -> {}
    }
    if (verdict == Verdict.NEWS && !checked) {
      gap.onNews(topic);
    }
    trace.endsWithReplay |= verdict == Verdict.NEWS;
    return verdict == Verdict.NEWS || verdict == Verdict.LATEST;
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

  void check(String topic) {
    toCheck.add(topic);
  }

  boolean hasChecks() {
    return !toCheck.isEmpty();
  }

  /** Takes the next topics to check. Suspects go first, as the others' verdicts depend on them. */
  List<String> takeChecks(int most) {
    List<String> suspects = gap.suspects();
    if (!suspects.isEmpty()) {
      return suspects;
    }
    List<String> topics = toCheck.stream().limit(most).toList();
    topics.forEach(toCheck::remove);
    return topics;
  }

  /** Whether a verdict waits for a topic's retained message. */
  boolean isAwaited(String topic) {
    Trace trace = traces.get(topic);
    return trace != null
        && (trace.retained == Trace.Retained.MISSING || trace.retained == Trace.Retained.UNPLACED);
  }

  /** The quietest come first. */
  Stream<String> knownToBeRetained() {
    return traces.entrySet().stream()
        .filter(entry -> entry.getValue().retained == Trace.Retained.PRESENT)
        .sorted(Comparator.comparingLong(entry -> entry.getValue().liveAt))
        .map(Map.Entry::getKey);
  }

  /** A check has ended. It has shown that the broker retains nothing of the {@code absent}. */
  void onChecked(List<String> topics, List<String> absent) {
    gap.onChecked(topics);
    for (String topic : topics) {
      // A new session may have lost retained messages, so their absence is never taken for a
      // deletion.
      boolean mayBeLost = gap.kind == Gap.Kind.NO_SESSION && !mayBeDeletion(inbox.history(topic));
      if (isAwaited(topic) && (mayBeLost || absent.contains(topic))) {
        traceOf(topic).retained = Trace.Retained.GONE;
        gone.add(topic);
      } else if (isAwaited(topic) && !toCheck.contains(topic) && wasRetained(topic)) {
        doubts.onUnconfirmed(topic);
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
          || trace.retained != Trace.Retained.GONE) {
        continue;
      }
      boolean endsUnretained = labels.inUse && !history.endsRetained();
      boolean mayBeFollowed = endsUnretained && trace.wasQueued;
      doubts.doubtOrderIf(
          endsUnretained
              && !mayBeDeletion(history)
              && (mayBeFollowed || gap.kind != Gap.Kind.NO_SESSION),
          topic);
      boolean wentInTheGap =
          gap.kind != Gap.Kind.NO_SESSION && !mayBeFollowed && !gap.isFollowedByLive(trace);
      if (wentInTheGap || mayBeDeletion(history)) {
        deleted.add(topic);
      } else {
        inbox.noteRetained(topic, PublishHistory.NOTHING);
      }
    }
    gone.clear();
    doubts.reportUnconfirmed(this::isAwaited);
    return deleted;
  }

  /**
   * With no label, a replay is taken to answer the last request that could have brought it. But a
   * filter's replay comes at QoS 0, and while that is overdue it must not pass for a check's
   * answer.
   */
  private long requestOf(Publish replay, Trace trace) {
    boolean isFilterOverdue = trace.replayedAt < filtersAskedAt || toCheck.contains(replay.topic());
    return !labels.inUse && replay.qos() == 0 && isFilterOverdue
        ? filtersAskedAt
        : labels.requestOf(replay).orElse(Math.max(filtersAskedAt, trace.checkedAt));
  }

  private Gap newGap(Gap.Kind kind) {
    long endedAt = kind == Gap.Kind.CONGESTION ? labels.lastRequest() + 1 : 0;
    return new Gap(kind, endedAt, state.store.filters(), state.losses());
  }

  /** Topics come and go, so those that the inbox no longer holds make room. */
  private Trace traceOf(String topic) {
    if (traces.size() > 2 * Config.MAX_TOPICS) {
      traces.keySet().removeIf(name -> inbox.history(name) == null);
    }
    return traces.computeIfAbsent(topic, unused -> new Trace());
  }
}
