package io.freshcast.station.mqtt.broker;

import io.freshcast.station.core.timer.TimerHeap;
import io.freshcast.station.mqtt.Publish;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Runs a catch-up's steps, one at a time. A step asks for replays, waits until they seem to have
 * come, and then ends the subscriptions that it made only for them.
 */
final class StepRunner {
  /** The most filters in one request. It is fewer than any broker queues messages. */
  static final int BATCH = 100;

  /** The next step begins after so long without a replay. No verdict on a message rests on it. */
  static final long QUIET_NS = 150_000_000;

  /** After so long without a replay, a sentinel is given up. */
  static final long PATIENCE_NS = 5_000_000_000L;

  /** A step that runs once no replay has come for a while, and for longer until it is ready. */
  private record Wait(long sinceNs, long quietNs, BooleanSupplier isReady, Runnable then) {}

  final boolean version5;

  /** The filters that the station stays subscribed to. */
  final Set<String> wanted;

  private final BrokerState state;
  private final Requests requests;
  private final Drain drain;
  private final Labels labels;

  /** The requests of the present step, oldest first. */
  private final List<Replay> open = new ArrayList<>();

  private @Nullable Wait waiting;
  private long heardNs;

  /**
   * Since when the wait has been ready. A live message's copy passes for a sentinel for a moment.
   */
  private long readyNs = TimerHeap.NEVER;

  /** After a wait in vain it waits no more, or many topics in doubt would take hours. */
  private long patienceNs = PATIENCE_NS;

  StepRunner(
      BrokerState state,
      Requests requests,
      Drain drain,
      Labels labels,
      boolean version5,
      Set<String> wanted) {
    this.state = state;
    this.requests = requests;
    this.drain = drain;
    this.labels = labels;
    this.version5 = version5;
    this.wanted = wanted;
  }

  /** Runs {@code then} once the broker has read all requests so far. */
  void drain(Runnable then) {
    drain.begin(then);
  }

  /**
   * The same, but it also waits a moment for a SUBACK, which a broker may send after a barrier's
   * answer.
   */
  void awaitAnswer(Replay asked, Runnable then) {
    drain(() -> await(asked.wasAnswered() ? 0 : QUIET_NS, () -> true, then));
  }

  void unsubscribe(List<String> filters) {
    requests.unsubscribe(filters);
  }

  boolean hasLostBarrier() {
    return drain.lostAnswer();
  }

  /** Subscribes for a replay, and at once gives the wanted filters their lasting label back. */
  Replay ask(List<Requests.Subscription> subscriptions) {
    Replay asked = new Replay(requests, subscriptions, labels, wanted);
    open.add(asked);
    state.mayHaveQueuedReplays.set(!labels.inUse); // labels would tell them from updates
    state.subscribed.addAll(asked.filters);
    relabel(asked.filters.stream().filter(wanted::contains).toList());
    return asked;
  }

  /**
   * Gives filters their lasting label. It is called before a replay too, as Artemis may use the
   * previous label.
   */
  void relabel(List<String> filters) {
    if (labels.inUse && !filters.isEmpty()) {
      requests.subscribe(Subscriptions.silent(filters), labels.lasting());
    }
  }

  void await(long quietNs, BooleanSupplier isReady, Runnable then) {
    readyNs = TimerHeap.NEVER;
    waiting = new Wait(state.clock.getAsLong(), quietNs, isReady, then);
  }

  /** A broker may drop a replay at an UNSUBSCRIBE, so what was only for one is kept until now. */
  void end(Runnable next) {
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

  /** Mosquitto drops any packet at a full queue. */
  boolean hasLostAnswer(Replay replay) {
    return !replay.wasAnswered() || drain.lostAnswer();
  }

  boolean isSendable(String topic) {
    return topic.equals(Subscriptions.sendable(topic, version5));
  }
}
