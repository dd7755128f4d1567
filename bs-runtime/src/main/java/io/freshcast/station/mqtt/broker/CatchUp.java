package io.freshcast.station.mqtt.broker;

import static java.util.Objects.requireNonNull;

import io.freshcast.station.core.inbox.Offer;
import io.freshcast.station.core.inbox.PublishHistory;
import io.freshcast.station.core.timer.TimerHeap;
import io.freshcast.station.mqtt.Publish;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Brings the subscriptions and the values into line with the broker's, one request at a time: it
 * drains the backlog, subscribes and has retained messages replayed, checks the topics in doubt,
 * and deletes what is gone. The {@link Reconciler} judges what comes.
 */
final class CatchUp {
  /** Fewer than any broker queues, so that a check is never cut short. */
  private static final int BATCH = 100;

  private static final int MOST_REPLAYS = 5;

  /** Some brokers replay after their answer, so what is missing gets this long to come. */
  private static final long LATE_REPLAY_NS = 1_000_000_000;

  final Reconciler reconciler;

  private final BrokerState state;
  private final Requests requests;
  private final Drain drain;
  private final boolean version5;
  private final Set<String> wanted;
  private final ArrayDeque<String> toSubscribe;
  private final List<String> refused = new ArrayList<>();
  private final boolean onlyChecking;
  private boolean inBacklog;
  private @Nullable Replay replay;
  private int topicsBefore;
  private long deleteNs = TimerHeap.NEVER;
  private boolean done;

  /** {@code toSubscribe} are those of the {@code wanted} filters that it is to subscribe to. */
  CatchUp(
      BrokerState state,
      Requests requests,
      Drain drain,
      boolean version5,
      Reconciler.Gap gap,
      Set<String> wanted,
      Collection<String> toSubscribe) {
    this.state = state;
    this.requests = requests;
    this.drain = drain;
    this.version5 = version5;
    this.wanted = wanted;
    onlyChecking = gap == Reconciler.Gap.NONE && toSubscribe.isEmpty();
    this.toSubscribe = new ArrayDeque<>(toSubscribe);
    reconciler = new Reconciler(state, version5, gap);
  }

  /** Begins on a new connection. */
  void begin(boolean resumed) {
    Runnable replays =
        () -> {
          inBacklog = false;
          reconciler.onBacklogEnded();
          subscribe();
        };
    inBacklog = resumed;
    if (resumed) {
      drain.begin(replays);
    } else {
      replays.run();
    }
  }

  /** Begins on a connection that has caught up before. */
  void subscribe() {
    List<String> batch =
        Stream.generate(toSubscribe::poll).limit(Math.min(BATCH, toSubscribe.size())).toList();
    if (batch.isEmpty()) {
      reconciler.onReplaysEnded();
      check();
    } else {
      ask(Subscriptions.lasting(batch), /* isCheck= */ false, first -> onSubscribed(batch, first));
    }
  }

  boolean isInBacklog() {
    return inBacklog;
  }

  /** Whether it asks only whether some topics are retained. */
  boolean isOnlyChecking() {
    return onlyChecking;
  }

  boolean isDone() {
    return done;
  }

  /** Whether all that the broker had to send has come. */
  boolean hasReplays() {
    return done || deleteNs != TimerHeap.NEVER;
  }

  List<String> refused() {
    return refused;
  }

  /** Whether a retained message is from the broker's memory. In MQTT 3 no other has the flag. */
  boolean isReplay(Publish publish) {
    return !version5
        || (replay != null && replay.explains(publish))
        || (hasReplays()
            && publish.qos() == 0
            && !publish.deletes()
            && reconciler.isMissing(publish.topic()));
  }

  /** Returns whether it is to be offered. */
  boolean onReplay(Publish publish) {
    if (inBacklog) {
      return false; // an earlier connection asked for it, and this one will ask again
    } else if (replay != null) {
      replay.onMessage(publish);
    }
    return reconciler.onReplay(publish, replay != null && replay.isCheck);
  }

  void onAnswer(Answer answer) {
    if (replay != null) {
      replay.onAnswer(answer);
    }
  }

  /** Returns when to call again. */
  long poll() {
    if (!done && state.clock.getAsLong() >= deleteNs) {
      finish();
    }
    return done ? TimerHeap.NEVER : deleteNs;
  }

  private void onSubscribed(List<String> batch, Replay first) {
    refused.addAll(first.answered(Answer.REFUSED));
    first.answered(Answer.REFUSED).forEach(state.subscribed::remove);
    if (!first.answered(0).isEmpty()) {
      state.losses().report(Losses.Kind.QOS);
    } else if (!first.answered(1).isEmpty()) {
      state.losses().withdraw(Losses.Kind.QOS);
    }
    List<String> granted = batch.stream().filter(state.subscribed::contains).toList();
    if (version5 && first.isEmpty() && first.wasAnswered() && !granted.isEmpty()) {
      // A broker may heed only the last of two subscriptions to a filter, which asked for no
      // replay.
      ask(Subscriptions.replaying(granted, 1), /* isCheck= */ false, unused -> subscribe());
    } else {
      repeatIfCutShort(granted, first, 1);
    }
  }

  /** Mosquitto drops what its socket cannot take. Each try gets further, as the buffers grow. */
  private void repeatIfCutShort(List<String> batch, Replay last, int tries) {
    boolean dropped = !last.wasAnswered() || drain.lostAnswer() || last.filledTheQueue();
    boolean grew = last.isLarge() && state.intake.inbox().topics() > topicsBefore;
    if (dropped || (grew && tries == MOST_REPLAYS)) {
      reconciler.onOverflow();
    }
    List<String> synonyms = batch.stream().flatMap(Subscriptions::synonyms).toList();
    boolean spareTheQueue = !version5 && (last.filledTheQueue() || !last.filters.equals(batch));
    if ((!dropped && !grew) || tries == MOST_REPLAYS || (spareTheQueue && synonyms.isEmpty())) {
      subscribe();
      return;
    }
    reconciler.onRepeatedReplay();
    ask(
        spareTheQueue ? Subscriptions.replaying(synonyms, 0) : Subscriptions.lasting(batch),
        /* isCheck= */ false,
        next -> repeatIfCutShort(batch, next, tries + 1));
  }

  private void check() {
    Map<Boolean, List<String>> sendable =
        reconciler.takeChecks(BATCH).stream()
            .collect(
                Collectors.partitioningBy(
                    topic -> topic.equals(Subscriptions.sendable(topic, version5))));
    List<String> topics = requireNonNull(sendable.get(true));
    List<String> unasked = new ArrayList<>(requireNonNull(sendable.get(false)));
    if (!topics.isEmpty()) {
      ask(
          Subscriptions.replaying(topics, 1),
          /* isCheck= */ true,
          last -> {
            boolean whole = last.wasAnswered() && !drain.lostAnswer();
            unasked.addAll(whole ? last.answered(Answer.REFUSED) : topics);
            reconciler.onChecked(unasked);
            check();
          });
    } else if (!unasked.isEmpty()) {
      reconciler.onChecked(unasked);
      drain.begin(this::check);
    } else if (reconciler.mayDelete()) {
      reconciler.reportDoubts();
      deleteNs = state.clock.getAsLong() + LATE_REPLAY_NS;
    } else {
      finish();
    }
  }

  /** Subscribes, and at once takes back what was only for the replay. */
  private void ask(
      List<Requests.Subscription> subscriptions, boolean isCheck, Consumer<Replay> then) {
    topicsBefore = state.intake.inbox().topics();
    subscriptions.forEach(subscription -> state.subscribed.add(subscription.filter()));
    Replay asked = new Replay(requests, subscriptions, isCheck);
    replay = asked;
    List<String> passing =
        asked.filters.stream().filter(filter -> !wanted.contains(filter)).toList();
    if (!passing.isEmpty()) {
      requests.unsubscribe(passing);
    }
    drain.begin(
        () -> {
          replay = null;
          passing.forEach(state.subscribed::remove);
          then.accept(asked);
        });
  }

  private void finish() {
    List<String> unwanted =
        state.subscribed.stream().filter(filter -> !wanted.contains(filter)).limit(BATCH).toList();
    deleteNs = TimerHeap.NEVER;
    for (String topic : reconciler.takeDeletions()) {
      state.intake.offer(
          new Offer(
              topic,
              null,
              PublishHistory.NOTHING,
              Offer.Retention.RETAINED,
              /* withheld= */ false,
              Offer.Age.NEW,
              0));
    }
    if (unwanted.isEmpty()) {
      reconciler.reportDoubts();
      done = true;
    } else {
      requests.unsubscribe(unwanted);
      drain.begin(
          () -> {
            unwanted.forEach(state.subscribed::remove);
            finish();
          });
    }
  }
}
