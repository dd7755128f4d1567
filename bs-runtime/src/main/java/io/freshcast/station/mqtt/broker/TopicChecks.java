package io.freshcast.station.mqtt.broker;

import java.util.ArrayList;
import java.util.List;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;

/**
 * Asks the broker for the retained message of each single topic that is in doubt. Such a request is
 * a <i>check</i>.
 */
final class TopicChecks {
  private final BrokerState state;
  private final StepRunner steps;
  private final Reconciler reconciler;
  private final Runnable whenDone;

  TopicChecks(BrokerState state, StepRunner steps, Reconciler reconciler, Runnable whenDone) {
    this.state = state;
    this.steps = steps;
    this.reconciler = reconciler;
    this.whenDone = whenDone;
  }

  /** Checks the next batch of topics, and goes on until none is in doubt. */
  void check() {
    List<String> due = reconciler.takeChecks(StepRunner.BATCH);
    List<String> topics = due.stream().filter(steps::isSendable).toList();
    if (!topics.isEmpty()) {
      Replay asked = steps.ask(Subscriptions.replaying(topics, 1));
      reconciler.onCheckAsked(topics);
      steps.awaitAnswer(asked, () -> awaitReplays(due, asked));
    } else if (!due.isEmpty()) {
      reconciler.onChecked(due, List.of());
      steps.drain(this::check);
    } else {
      whenDone.run();
    }
  }

  /** A topic that does not answer is absent only if a sentinel, asked for after it, does answer. */
  private void awaitReplays(List<String> due, Replay asked) {
    boolean whole = !steps.hasLostAnswer(asked);
    BooleanSupplier hasAll = () -> asked.filters.stream().noneMatch(reconciler::isAwaited);
    Consumer<Boolean> end =
        isConfirmed -> {
          List<String> absent = new ArrayList<>(isConfirmed ? asked.filters : List.of());
          absent.removeAll(asked.topics());
          absent.removeAll(asked.answered(Answer.REFUSED));
          reconciler.onChecked(due, absent);
          steps.end(this::check);
        };
    if (!whole || hasAll.getAsBoolean()) {
      steps.await(
          asked.topics().containsAll(asked.filters) ? 0 : StepRunner.QUIET_NS,
          () -> true,
          () -> end.accept(false));
      return;
    }
    List<String> sentinels = sentinels(asked);
    if (sentinels.isEmpty()) {
      steps.await(StepRunner.QUIET_NS, hasAll, () -> end.accept(false));
      return;
    }
    Replay after = steps.ask(Subscriptions.replaying(sentinels, 1));
    reconciler.onCheckAsked(sentinels);
    steps.drain(
        () ->
            steps.await(
                StepRunner.QUIET_NS,
                // With no label, a sentinel that is left on its way could pass for a later one.
                () -> after.hasReplayed() || (steps.version5 && hasAll.getAsBoolean()),
                () -> {
                  state.mayProbe = true;
                  end.accept(after.hasReplayed() && !steps.hasLostBarrier());
                }));
  }

  /** A few, in case one has been deleted too. The last resort is a topic of the broker's own. */
  private List<String> sentinels(Replay check) {
    List<String> known =
        reconciler
            .knownToBeRetained()
            .filter(topic -> steps.isSendable(topic) && !check.filters.contains(topic))
            .limit(3)
            .toList();
    if (!known.isEmpty() || !state.mayProbe) {
      return known;
    }
    state.mayProbe = false; // it stays so if the broker hangs up at this
    return List.of(BrokerSession.PROBE);
  }
}
