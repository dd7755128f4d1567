package io.freshcast.station.mqtt.broker;

import io.freshcast.input.Printable;
import io.freshcast.input.Quantities;
import io.freshcast.station.core.inbox.Inbox;
import io.freshcast.station.core.inbox.PublishHistory;
import io.freshcast.station.core.roster.FilterTree;
import io.freshcast.station.mqtt.Publish;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;

/**
 * Puts a broker's messages in the order in which they were published. They come in three kinds: the
 * <i>backlog</i> that it queued while the station was away, <i>replays</i> of what it retains, and
 * <i>live</i> ones. Backlog and live messages are in order. A replay has no date, and is news only
 * if the station missed it.
 *
 * <p>The broker queues no QoS 0 message. So a replay that the station has seen before, and that a
 * later message followed, is old if it was published at QoS 1, and else may have been published
 * again. Only a <i>check</i> shows which: a subscription to that one topic, at QoS 1. A check also
 * confirms that a retained message is gone, before that is taken for a deletion.
 *
 * <p>MQTT 3 does not say whether a live message is retained, so there each topic is checked once.
 */
final class Reconciler {
  /** The queue of Mosquitto 2, EMQX and HiveMQ by default. */
  static final int USUAL_QUEUE = 1000;

  /** That of older Mosquittos. A shorter backlog is taken to be whole, unless proved otherwise. */
  private static final int SHORTEST_USUAL_QUEUE = 100;

  /** So many of the replays that were news are checked, to see whether the queue dropped them. */
  private static final int MOST_WITNESSES = 100;

  /** What came before. */
  enum Gap {
    /** The connection did not end. */
    NONE,
    /** The connection did not end, but the broker's queue was long, and may have overflowed. */
    CONGESTION,
    /** The station was away, and the broker kept its session. */
    OUTAGE,
    /** The session is new. The broker may also have lost what it retained. */
    NO_SESSION
  }

  private final Inbox inbox;
  private final Losses losses;
  private final long storeId;
  private final boolean version5;
  private final Gap gap;
  private final FilterTree<String> subscribedBefore = new FilterTree<>();

  private final Set<String> queued = new HashSet<>();
  private final Set<String> live = new HashSet<>();
  private final Set<String> liveSinceAsked = new HashSet<>();

  /** Topics that had a retained message, of which none has come yet. */
  private final Set<String> missing = new HashSet<>();

  private final Set<String> witnesses = new HashSet<>();
  private final Set<String> toCheck = new LinkedHashSet<>();
  private final Set<String> inDoubt = new TreeSet<>();
  private int backlog;
  private boolean overflowed;

  Reconciler(BrokerState state, boolean version5, Gap gap) {
    inbox = state.intake.inbox();
    losses = state.losses();
    storeId = state.storeId;
    if (gap == Gap.OUTAGE || gap == Gap.CONGESTION) {
      state.store.filters().forEach(filter -> subscribedBefore.add(filter, filter));
    }
    this.version5 = version5;
    this.gap = gap;
  }

  /**
   * The answer to a check that was cut off comes again, and looks like a message that was queued.
   */
  void beforeBacklog(Publish publish) {
    PublishHistory history = inbox.history(publish.topic());
    doubtIf(
        publish.duplicate()
            && publish.retain()
            && history != null
            && !history.endsRetained()
            && publish.checksum() == history.retained(),
        publish.topic());
  }

  void onBacklog(Publish publish) {
    countBacklog(publish.qos() > 0 ? 1 : 0);
    if (version5 && publish.qos() == 0) {
      onLive(publish);
    } else if (inbox.history(publish.topic()) != null) {
      queued.add(publish.topic());
    }
  }

  void countBacklog(int messages) {
    backlog += messages;
    if (backlog >= USUAL_QUEUE) {
      onOverflow();
    }
  }

  void onBacklogEnded() {
    missing.addAll(inbox.retainedTopics());
  }

  void onLive(Publish publish) {
    if (inbox.history(publish.topic()) != null) {
      live.add(publish.topic());
      liveSinceAsked.add(publish.topic());
    }
    if (publish.retain()) {
      missing.remove(publish.topic());
    }
  }

  /** The replay is asked for again, since the broker may have dropped some of anything. */
  void onRepeatedReplay() {
    liveSinceAsked.clear();
  }

  void onReplaysEnded() {
    toCheck.addAll(missing);
  }

  /** Returns whether a replay is to be offered. */
  boolean onReplay(Publish replay, boolean checked) {
    String topic = replay.topic();
    PublishHistory history = inbox.history(topic);
    missing.remove(topic);
    if (checked && witnesses.remove(topic)) {
      if (replay.qos() > 0 && history != null && !live.contains(topic)) {
        onOverflow();
      }
    }
    if (history != null && replay.isEchoOf(storeId)) {
      inbox.noteRetained(topic, replay.checksum());
      return false;
    } else if (history != null && replay.checksum() == history.latest()) {
      return true;
    } else if (history != null && !isNews(replay, history, checked)) {
      if (!toCheck.contains(topic)) {
        inbox.noteRetained(topic, replay.checksum());
      }
      return false;
    }
    if (!checked
        && (backlog > 0 || gap == Gap.CONGESTION)
        && !overflowed
        && witnesses.size() < MOST_WITNESSES
        && !subscribedBefore.match(topic).isEmpty()) {
      witnesses.add(topic);
    }
    return true;
  }

  private boolean isNews(Publish replay, PublishHistory history, boolean checked) {
    String topic = replay.topic();
    boolean seen =
        version5 ? replay.checksum() == history.retained() : history.hasSeen(replay.checksum());
    if (version5 && history.endsRetained()) {
      return true;
    } else if (liveSinceAsked.contains(topic) || (seen && live.contains(topic))) {
      return false;
    } else if (gap == Gap.NONE) {
      return version5 && !seen;
    } else if (!seen) {
      doubtIf(version5 && queued.contains(topic), topic);
      return true;
    } else if (gap == Gap.NO_SESSION) {
      return !version5; // in MQTT 3 the later message may well have been retained too
    } else if (checked) {
      return wasPublishedAgain(replay, history);
    }
    toCheck.add(topic);
    return false;
  }

  void check(String topic) {
    toCheck.add(topic);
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

  /** A check has ended. Nothing is known of the topics that it could not ask about. */
  void onChecked(Collection<String> unasked) {
    witnesses.clear();
    unasked.forEach(missing::remove);
  }

  boolean isMissing(String topic) {
    return missing.contains(topic);
  }

  boolean mayDelete() {
    return gap != Gap.NO_SESSION && !missing.isEmpty();
  }

  /** Returns the topics that were deleted while the station was away. */
  List<String> takeDeletions() {
    List<String> deleted = new ArrayList<>();
    for (String topic : missing) {
      PublishHistory history = inbox.history(topic);
      if (history == null || history.retained() == PublishHistory.NOTHING) {
        continue;
      }
      boolean mayBeFollowed = version5 && queued.contains(topic) && !history.endsRetained();
      doubtIf(mayBeFollowed, topic);
      if (gap != Gap.NO_SESSION && !mayBeFollowed && !live.contains(topic)) {
        deleted.add(topic);
      } else {
        inbox.noteRetained(topic, PublishHistory.NOTHING);
      }
    }
    missing.clear();
    return deleted;
  }

  void doubtIf(boolean unsure, String topic) {
    if (unsure && inDoubt.add(topic) && inDoubt.size() == 1) {
      losses.report(Losses.Kind.ORDER, Printable.quoted(topic));
    }
  }

  void onOverflow() {
    if (!overflowed) {
      losses.report(Losses.Kind.QUEUE);
    }
    overflowed = true;
  }

  void reportDoubts() {
    if (inDoubt.size() > 1) {
      losses.report(
          Losses.Kind.ORDER,
          Printable.quoted(inDoubt.iterator().next())
              + " (and of "
              + Quantities.count(inDoubt.size() - 1, "more topic")
              + ")");
    }
    inDoubt.clear();
  }

  /** Where the broker cannot tell, what it shows to any new subscriber wins, but over a backlog. */
  private boolean wasPublishedAgain(Publish replay, PublishHistory history) {
    String topic = replay.topic();
    if (replay.qos() == 0 && gap == Gap.CONGESTION) {
      return false;
    } else if (replay.qos() == 0) {
      boolean followed = queued.contains(topic) && replay.checksum() == history.retained();
      doubtIf(version5 || followed, topic);
      return !followed;
    }
    boolean mayBeDropped = overflowed || gap == Gap.CONGESTION || backlog >= SHORTEST_USUAL_QUEUE;
    doubtIf(version5 == mayBeDropped, topic);
    return !version5 && mayBeDropped;
  }
}
