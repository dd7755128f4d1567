package io.freshcast.station.mqtt.broker;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Subscribes to filters, and has their retained messages replayed until the replay is whole. */
final class FilterReplays {
  private static final int MOST_REPLAYS = 5;

  private final BrokerState state;
  private final StepRunner steps;
  private final Reconciler reconciler;
  private final ArrayDeque<String> toSubscribe;
  private final Runnable whenDone;
  private final List<String> refused = new ArrayList<>();
  private boolean cutShort;

  FilterReplays(
      BrokerState state,
      StepRunner steps,
      Reconciler reconciler,
      Collection<String> filters,
      Runnable whenDone) {
    this.state = state;
    this.steps = steps;
    this.reconciler = reconciler;
    this.whenDone = whenDone;
    toSubscribe = new ArrayDeque<>(filters);
  }

  /** Subscribes to the next batch of filters, and goes on until none is left. */
  void subscribe() {
    List<String> batch =
        Stream.generate(toSubscribe::poll)
            .limit(Math.min(StepRunner.BATCH, toSubscribe.size()))
            .toList();
    if (batch.isEmpty()) {
      whenDone.run();
    } else {
      steps.relabel(batch.stream().filter(state.subscribed::contains).toList());
      replay(Subscriptions.lasting(batch), null, first -> onSubscribed(batch, first));
    }
  }

  /** Whether the broker never gave the whole of a replay. */
  boolean wasCutShort() {
    return cutShort;
  }

  List<String> refused() {
    return refused;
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
    } else if (steps.version5 && first.topics().isEmpty() && !steps.hasLostAnswer(first)) {
      // A broker may heed only the last of two subscriptions to a filter, which asked for no
      // replay.
      Function<List<String>, List<Requests.Subscription>> once =
          filters -> Subscriptions.replaying(filters, 1);
      replay(
          once.apply(granted),
          null,
          second -> repeatUntilWhole(granted, once, second, !second.isLarge(), 1));
    } else if (!steps.version5 && first.filledTheQueue()) {
      // MQTT 3 replays for each subscription. Other names for the filters spare the queue a second
      // flood.
      reconciler.gap().onQueueFilled();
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
    boolean isWhole = looksWhole && !steps.hasLostAnswer(last);
    if (isWhole || tries == MOST_REPLAYS) {
      cutShort |= !isWhole;
      subscribe();
      return;
    }
    if (last.topics().isEmpty()) {
      reconciler.gap().onReplayOverdue();
    } else {
      reconciler.onRepeatedReplay();
    }
    List<Requests.Subscription> again = request.apply(batch);
    Set<String> named =
        again.stream().map(Requests.Subscription::filter).collect(Collectors.toSet());
    String next =
        last.topics().stream()
            .filter(
                topic ->
                    !steps.wanted.contains(topic)
                        && !named.contains(topic)
                        && steps.isSendable(topic))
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
    Replay asked = steps.ask(all);
    reconciler.onReplayAsked();
    steps.drain(
        () ->
            steps.await(
                StepRunner.QUIET_NS,
                () ->
                    sentinel == null
                        || steps.hasLostAnswer(asked)
                        || asked.wasRefused(sentinel)
                        || asked.hasEveryCopyOf(sentinel),
                () -> steps.end(() -> then.accept(asked))));
  }
}
