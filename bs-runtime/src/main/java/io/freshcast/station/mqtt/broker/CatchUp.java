package io.freshcast.station.mqtt.broker;

import io.freshcast.station.core.inbox.Offer;
import io.freshcast.station.core.inbox.PublishHistory;
import io.freshcast.station.core.timer.TimerHeap;
import io.freshcast.station.mqtt.Publish;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Set;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Brings the subscriptions and the values into line with the broker's, one request at a time. The
 * {@link Reconciler} judges what comes, whenever it comes.
 *
 * <p>No answer shows that a replay has ended, or that a topic has none. So where that matters, a
 * request is followed by one for a <i>sentinel</i>, a topic that the broker is known to retain.
 */
final class CatchUp {
  /** Fewer than any broker queues, so that a check is never cut short. */
  private static final int BATCH = 100;

  private static final int MOST_REPLAYS = 5;

  /** The next step begins after so long without a replay. No verdict on a message rests on it. */
  static final long QUIET_NS = 150_000_000;

  /** After so long without a replay, a sentinel is given up. */
  static final long PATIENCE_NS = 5_000_000_000L;

  /** A broker may look topics up side by side, so a deletion waits this long after its sentinel. */
  private static final long DELETION_DELAY_NS = 1_000_000_000;

  /** The steps, in their order. */
  enum Phase {
    /** It takes what the broker queued while the station was away. */
    BACKLOG,
    /** It subscribes, and has the retained messages replayed. */
    REPLAYING,
    /** It asks about single topics. */
    CHECKING,
    /** It deletes what is gone, and ends the subscriptions that nobody wants. */
    CLEARING,
    DONE
  }

  /** A step that runs once no replay has come for a while, and for longer until it is ready. */
  private record Wait(long sinceNs, long quietNs, BooleanSupplier isReady, Runnable then) {}

  private final BrokerState state;
  private final Requests requests;
  private final Drain drain;
  private final Labels labels;
  private final Reconciler reconciler;
  private final boolean version5;
  private final Set<String> wanted;
  private final ArrayDeque<String> toSubscribe;
  private final List<String> refused = new ArrayList<>();
  private final boolean onlyChecking;
  private Phase phase = Phase.REPLAYING;

  /** The requests of the present step, oldest first. */
  private final List<Replay> open = new ArrayList<>();

  private @Nullable Wait waiting;
  private long heardNs;

  /**
   * Since when the wait has been ready. A live message's copy passes for a sentinel for a moment.
   */
  private long readyNs = TimerHeap.NEVER;

  private boolean cutShort;

  /** After a wait in vain it waits no more, or many topics in doubt would take hours. */
  private long patienceNs = PATIENCE_NS;

  /** {@code toSubscribe} are those of the {@code wanted} filters that it is to subscribe to. */
  CatchUp(
      BrokerState state,
      Requests requests,
      Drain drain,
      Labels labels,
      Reconciler reconciler,
      boolean version5,
      Set<String> wanted,
      Collection<String> toSubscribe) {
    this.state = state;
    this.requests = requests;
    this.drain = drain;
    this.labels = labels;
    this.reconciler = reconciler;
    this.version5 = version5;
    this.wanted = wanted;
    onlyChecking = toSubscribe.isEmpty();
    this.toSubscribe = new ArrayDeque<>(toSubscribe);
  }

  /** Begins after a gap, in which a session that the broker has kept may have got a backlog. */
  void begin(boolean resumed) {
    Runnable replays =
        () -> {
          reconciler.onBacklogEnded();
          subscribe();
        };
    if (resumed) {
      phase = Phase.BACKLOG;
      drain.begin(replays);
    } else {
      replays.run();
    }
  }

  /** Begins where nothing was missed. */
  void subscribe() {
    phase = Phase.REPLAYING;
    List<String> batch =
        Stream.generate(toSubscribe::poll).limit(Math.min(BATCH, toSubscribe.size())).toList();
    if (batch.isEmpty()) {
      reconciler.onReplaysEnded();
      phase = Phase.CHECKING;
      check();
    } else {
      relabel(batch.stream().filter(state.subscribed::contains).toList());
      replay(Subscriptions.lasting(batch), null, first -> onSubscribed(batch, first));
    }
  }

  Phase phase() {
    return phase;
  }

  /** Whether it asks only about single topics. */
  boolean isOnlyChecking() {
    return onlyChecking;
  }

  /** Whether the broker never gave the whole of a replay. */
  boolean wasCutShort() {
    return cutShort;
  }

  List<String> refused() {
    return refused;
  }

  /**
   * Whether a topic has a subscription of its own for now, which brings copies of live messages.
   */
  boolean isAskingAbout(String topic) {
    return open.stream().anyMatch(replay -> replay.isPassing(topic));
  }

  /** A topic that comes again does not prolong the wait, or a busy one would do so for ever. */
  void onReplay(Publish publish) {
    boolean isFirst = open.stream().anyMatch(replay -> replay.isFirstOf(publish.topic()));
    heardNs = isFirst ? state.clock.getAsLong() : heardNs;
    open.forEach(replay -> replay.onMessage(publish));
  }

  /** Takes a retained live message that came for a lasting subscription alone. */
  void onLive(String topic) {
    open.forEach(replay -> replay.onLive(topic));
  }

  void onAnswer(Answer answer) {
    open.forEach(replay -> replay.onAnswer(answer));
  }

  /** Returns when to call again. */
  long poll() {
    for (Wait wait = waiting; wait != null; wait = waiting) {
      boolean isReady = wait.isReady().getAsBoolean();
      readyNs = isReady ? Math.min(readyNs, state.clock.getAsLong()) : TimerHeap.NEVER;
      long dueNs =
          isReady
              ? Math.max(readyNs, heardNs) + wait.quietNs()
              : Math.max(wait.sinceNs(), heardNs) + patienceNs;
      if (state.clock.getAsLong() < dueNs) {
        return dueNs;
      }
      waiting = null;
      patienceNs = isReady ? patienceNs : QUIET_NS;
      wait.then().run();
    }
    return TimerHeap.NEVER;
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
    if (granted.isEmpty()) {
      subscribe();
    } else if (version5 && first.topics().isEmpty() && !hasLostAnswer(first)) {
      // A broker may heed only the last of two subscriptions to a filter, which asked for no
      // replay.
      Function<List<String>, List<Requests.Subscription>> once =
          filters -> Subscriptions.replaying(filters, 1);
      replay(
          once.apply(granted),
          null,
          second -> repeatUntilWhole(granted, once, second, !second.isLarge(), 1));
    } else if (!version5 && first.filledTheQueue()) {
      // MQTT 3 replays for each subscription. Other names for the filters spare the queue a second
      // flood.
      reconciler.onQueueFilled();
      repeatUntilWhole(granted, Subscriptions::replayingSynonyms, first, !first.isLarge(), 1);
    } else {
      repeatUntilWhole(granted, Subscriptions::lasting, first, !first.isLarge(), 1);
    }
  }

  /**
   * Mosquitto drops the tail of a replay that its socket cannot take. Each try gets further, as the
   * buffers grow, and ends with a sentinel that shows whether it was whole.
   */
  private void repeatUntilWhole(
      List<String> batch,
      Function<List<String>, List<Requests.Subscription>> request,
      Replay last,
      boolean looksWhole,
      int tries) {
    boolean isWhole = looksWhole && !hasLostAnswer(last);
    if (isWhole || tries == MOST_REPLAYS) {
      cutShort |= !isWhole;
      subscribe();
      return;
    }
    if (!last.topics().isEmpty()) { // otherwise it may be late, and not cut short
      reconciler.onRepeatedReplay();
    }
    List<Requests.Subscription> again = request.apply(batch);
    Set<String> named =
        again.stream().map(Requests.Subscription::filter).collect(Collectors.toSet());
    String next =
        last.topics().stream()
            .filter(topic -> !wanted.contains(topic) && !named.contains(topic) && isSendable(topic))
            .findFirst()
            .orElse(null);
    replay(
        again,
        next,
        repeat ->
            repeatUntilWhole(batch, request, repeat, looksWhole(repeat, next, last), tries + 1));
  }

  /** Where the broker refuses the sentinel, the only sign is that a repeat brings nothing more. */
  private static boolean looksWhole(Replay repeat, @Nullable String sentinel, Replay before) {
    if (sentinel == null) {
      return !repeat.isLarge();
    }
    return repeat.wasRefused(sentinel)
        ? before.topics().containsAll(repeat.topics())
        : repeat.hasEveryCopyOf(sentinel);
  }

  private void replay(
      List<Requests.Subscription> subscriptions, @Nullable String sentinel, Consumer<Replay> then) {
    List<Requests.Subscription> all = new ArrayList<>(subscriptions);
    if (sentinel != null) {
      all.add(new Requests.Subscription(sentinel, subscriptions.get(0).qos(), /* replay= */ true));
    }
    Replay asked = ask(all);
    reconciler.onReplayAsked();
    drain.begin(
        () ->
            await(
                QUIET_NS,
                () ->
                    sentinel == null
                        || hasLostAnswer(asked)
                        || asked.wasRefused(sentinel)
                        || asked.hasEveryCopyOf(sentinel),
                () -> endStep(() -> then.accept(asked))));
  }

  private void check() {
    List<String> due = reconciler.takeChecks(BATCH);
    List<String> topics = due.stream().filter(this::isSendable).toList();
    if (!topics.isEmpty()) {
      Replay asked = ask(Subscriptions.replaying(topics, 1));
      reconciler.onCheckAsked(topics);
      drain.begin(() -> awaitAnswers(due, asked));
    } else if (!due.isEmpty()) {
      reconciler.onChecked(due, List.of());
      drain.begin(this::check);
    } else {
      phase = Phase.CLEARING;
      reconciler.reportDoubts();
      await(reconciler.mayDelete() ? DELETION_DELAY_NS : 0, () -> true, this::clear);
    }
  }

  /** A topic that does not answer is absent only if a sentinel, asked for after it, does answer. */
  private void awaitAnswers(List<String> due, Replay asked) {
    boolean whole = !hasLostAnswer(asked);
    BooleanSupplier hasAll = () -> asked.filters.stream().noneMatch(reconciler::isAwaited);
    Consumer<Boolean> end =
        isConfirmed -> {
          List<String> absent = new ArrayList<>(isConfirmed ? asked.filters : List.of());
          absent.removeAll(asked.topics());
          absent.removeAll(asked.answered(Answer.REFUSED));
          reconciler.onChecked(due, absent);
          endStep(this::check);
        };
    if (!whole || hasAll.getAsBoolean()) {
      await(
          asked.topics().containsAll(asked.filters) ? 0 : QUIET_NS,
          () -> true,
          () -> end.accept(false));
      return;
    }
    List<String> sentinels = sentinels(asked);
    if (sentinels.isEmpty()) {
      await(QUIET_NS, hasAll, () -> end.accept(false));
      return;
    }
    Replay after = ask(Subscriptions.replaying(sentinels, 1));
    reconciler.onCheckAsked(sentinels);
    drain.begin(
        () ->
            await(
                QUIET_NS,
                () -> hasAll.getAsBoolean() || after.hasReplayed(),
                () -> {
                  state.mayProbe = true;
                  end.accept(after.hasReplayed() && !drain.lostAnswer());
                }));
  }

  /** A few, in case one has been deleted too. The last resort is a topic of the broker's own. */
  private List<String> sentinels(Replay check) {
    List<String> known =
        reconciler
            .knownToBeRetained()
            .filter(topic -> isSendable(topic) && !check.filters.contains(topic))
            .limit(3)
            .toList();
    if (!known.isEmpty() || !state.mayProbe) {
      return known;
    }
    state.mayProbe = false; // it stays so if the broker hangs up at this
    return List.of(BrokerSession.PROBE);
  }

  /** Subscribes for a replay, and at once gives the wanted filters their lasting label back. */
  private Replay ask(List<Requests.Subscription> subscriptions) {
    Replay asked = new Replay(requests, subscriptions, labels, wanted);
    open.add(asked);
    state.subscribed.addAll(asked.filters);
    relabel(asked.filters.stream().filter(wanted::contains).toList());
    return asked;
  }

  /**
   * This also precedes a replay, which Artemis may send with the label of the subscription before.
   */
  private void relabel(List<String> filters) {
    if (labels.inUse && !filters.isEmpty()) {
      requests.subscribe(Subscriptions.silent(filters), labels.lasting());
    }
  }

  /** A broker may drop a replay at an UNSUBSCRIBE, so what was only for one is kept until now. */
  private void endStep(Runnable next) {
    List<String> passing =
        open.stream()
            .flatMap(replay -> replay.filters.stream())
            .filter(filter -> !wanted.contains(filter))
            .toList();
    open.clear();
    if (!passing.isEmpty()) {
      requests.unsubscribe(passing);
    }
    next.run();
  }

  private void await(long quietNs, BooleanSupplier isReady, Runnable then) {
    readyNs = TimerHeap.NEVER;
    waiting = new Wait(state.clock.getAsLong(), quietNs, isReady, then);
  }

  /** Mosquitto drops any packet at a full queue. */
  private boolean hasLostAnswer(Replay replay) {
    return !replay.wasAnswered() || drain.lostAnswer();
  }

  private boolean isSendable(String topic) {
    return topic.equals(Subscriptions.sendable(topic, version5));
  }

  private void clear() {
    List<String> unwanted =
        state.subscribed.stream().filter(filter -> !wanted.contains(filter)).limit(BATCH).toList();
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
      phase = Phase.DONE;
    } else {
      requests.unsubscribe(unwanted);
      drain.begin(
          () -> {
            unwanted.forEach(state.subscribed::remove);
            clear();
          });
    }
  }
}
