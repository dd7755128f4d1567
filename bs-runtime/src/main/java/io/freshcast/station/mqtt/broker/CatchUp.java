package io.freshcast.station.mqtt.broker;

import io.freshcast.station.core.inbox.Offer;
import io.freshcast.station.core.inbox.PublishHistory;
import java.util.Collection;
import java.util.List;

/**
 * Brings the subscriptions and the values into line with the broker's, one request at a time. The
 * {@link Reconciler} judges what comes, whenever it comes.
 *
 * <p>No answer shows that a replay has ended, or that a topic has none. So where that matters, a
 * request is followed by one for a <i>sentinel</i>, a topic that the broker is known to retain.
 */
final class CatchUp {

  /** A broker may look topics up side by side, so a deletion waits this long after its sentinel. */
  private static final long DELETION_DELAY_NS = 1_000_000_000;

  /** The phases, in their order. */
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

  final StepRunner steps;

  private final BrokerState state;
  private final Reconciler reconciler;

  private final FilterReplays replays;
  private final boolean onlyChecking;
  private Phase phase = Phase.REPLAYING;

  /** {@code toSubscribe} are those of the wanted filters that it is to subscribe to. */
  CatchUp(
      BrokerState state, StepRunner steps, Reconciler reconciler, Collection<String> toSubscribe) {
    this.state = state;
    this.steps = steps;
    this.reconciler = reconciler;
    replays = new FilterReplays(state, steps, reconciler, toSubscribe, this::onReplayed);
    onlyChecking = toSubscribe.isEmpty();
  }

  /** Begins after a gap, in which a session that the broker has kept may have got a backlog. */
  void begin(boolean resumed) {
    Runnable afterBacklog =
        () -> {
          reconciler.onBacklogEnded();
          subscribe();
        };
    if (resumed) {
      phase = Phase.BACKLOG;
      steps.drain(afterBacklog);
    } else {
      afterBacklog.run();
    }
  }

  /** Begins where nothing was missed. */
  void subscribe() {
    phase = Phase.REPLAYING;
    replays.subscribe();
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
    return replays.wasCutShort();
  }

  List<String> refused() {
    return replays.refused();
  }

  private void onReplayed() {
    reconciler.onReplaysEnded();
    phase = Phase.CHECKING;
    new TopicChecks(state, steps, reconciler, this::onChecked).check();
  }

  private void onChecked() {
    phase = Phase.CLEARING;
    steps.await(reconciler.mayDelete() ? DELETION_DELAY_NS : 0, () -> true, this::clear);
  }

  private void clear() {
    List<String> unwanted =
        state.subscribed.stream()
            .filter(filter -> !steps.wanted.contains(filter))
            .limit(StepRunner.BATCH)
            .toList();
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

      phase = Phase.DONE;
    } else {
      steps.unsubscribe(unwanted);
      steps.drain(
          () -> {
            unwanted.forEach(state.subscribed::remove);
            clear();
          });
    }
  }
}
