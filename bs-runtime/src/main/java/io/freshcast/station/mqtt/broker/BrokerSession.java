package io.freshcast.station.mqtt.broker;

import io.freshcast.station.config.Config;
import io.freshcast.station.core.inbox.Offer;
import io.freshcast.station.core.inbox.PublishHistory;
import io.freshcast.station.core.timer.TimerHeap;
import io.freshcast.station.mqtt.AckDelay;
import io.freshcast.station.mqtt.Mistakes;
import io.freshcast.station.mqtt.Publish;
import io.freshcast.station.mqtt.PublishAckQueue;
import io.freshcast.station.mqtt.PublishReceiver;
import java.net.ProtocolException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.Executor;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The station's side of one connection to a broker, as a state machine with no I/O. Hand it the
 * broker's packets in order, then call {@link #poll}, and call that again by the time it returns.
 */
public final class BrokerSession implements AutoCloseable {
  /** The backlog is withheld from the agents until its end is known, but no longer than this. */
  private static final long LONGEST_HOLD_NS = 5_000_000_000L;

  /** With so many messages unacknowledged, a broker may be keeping others back. */
  private static final int SMALLEST_USUAL_WINDOW = 10;

  private final BrokerState state;
  private final Requests requests;
  private final boolean version5;
  private final PublishReceiver receiver;
  private final PublishAckQueue acks;
  private final AckDelay ackDelay;
  private final Drain drain;
  private final CongestionWatch congestion;
  private final Copies copies = new Copies();

  /** Topics whose live QoS 0 message may have overtaken some of their backlog. */
  private final Set<String> overtaken = new HashSet<>();

  /** In MQTT 3, the topics of which it has asked whether they are retained, and those to ask of. */
  private final Set<String> checked = new HashSet<>();

  private final List<String> toCheck = new ArrayList<>();
  private Set<String> wanted = Set.of();
  private boolean filtersChanged;

  /** Even one that is still subscribed to needs a replay, as its values have been dropped. */
  private final Set<String> added = new HashSet<>();

  private List<String> refused = List.of();
  private @Nullable CatchUp catchUp;
  private long releaseNs;

  /**
   * When it last asked for a replay. One that waits for the disk keeps the broker's window shut.
   */
  private long subscribedNs;

  private boolean caughtUp;

  /**
   * Begins after the broker's CONNACK.
   *
   * @param thread runs work on the thread that makes all other calls
   * @param resumed whether the broker still had the station's session
   */
  public BrokerSession(
      BrokerState state,
      Requests requests,
      Executor thread,
      boolean version5,
      boolean resumed,
      Set<String> filters) {
    this.state = state;
    this.requests = requests;
    this.version5 = version5;
    congestion = new CongestionWatch(version5);
    ackDelay = new AckDelay(version5);
    receiver = new PublishReceiver("", state.intake, state.store, state.receipts);
    acks = new PublishAckQueue(state.store, thread, this::acknowledge);
    drain = new Drain(requests, acks, state.clock);
    subscribedNs = state.clock.getAsLong();
    releaseNs = subscribedNs + LONGEST_HOLD_NS;
    if (!resumed) {
      onNewSession();
    }
    setFilters(filters);
    filtersChanged = false;
    added.clear();
    // The filters are stored only once the station has caught up with a session.
    Reconciler.Gap gap =
        state.store.filters().isEmpty() ? Reconciler.Gap.NO_SESSION : Reconciler.Gap.OUTAGE;
    catchUp = new CatchUp(state, requests, drain, version5, gap, wanted, wanted);
    catchUp.begin(resumed);
  }

  public void setFilters(Set<String> filters) {
    Set<String> before = wanted;
    wanted =
        filters.stream()
            .map(filter -> Subscriptions.sendable(filter, version5))
            .collect(Collectors.toCollection(TreeSet::new));
    copies.setFilters(wanted);
    filtersChanged = true;
    wanted.stream().filter(filter -> !before.contains(filter)).forEach(added::add);
  }

  /** Whether it has all that the broker can give of the time before this connection. */
  public boolean hasCaughtUp() {
    return caughtUp;
  }

  /** Whether, as far as it knows, the broker is keeping nothing back from it. */
  public boolean isCurrent() {
    return (catchUp == null || catchUp.isOnlyChecking())
        && congestion.isCalm(state.clock.getAsLong());
  }

  /** Has the retained messages of all filters replayed, for topics that were not wanted before. */
  public void replay() {
    added.addAll(wanted);
    filtersChanged = true;
  }

  public List<String> refusedFilters() {
    return refused;
  }

  public void onPublish(Publish publish) throws ProtocolException {
    boolean isLive = false;
    if (receiver.isRepeat(publish)) {
      // It only needs its acknowledgement.
    } else if (publish.retain() && (catchUp == null ? !version5 : catchUp.isReplay(publish))) {
      onReplay(publish);
    } else if (publish.isEchoOf(state.storeId)) {
      isLive = catchUp == null || !catchUp.isInBacklog();
      onEcho(publish);
    } else if (copies.isCopy(publish) || isOvertaken(publish)) {
      receiver.pass(publish);
    } else {
      isLive = catchUp == null || !catchUp.isInBacklog();
      onUpdate(publish);
    }
    onHeard();
    acks.add(publish, null);

    if (publish.qos() > 0 && !drain.isRunning()) {
      ackDelay.onMessage(acks.size(), state.clock.getAsLong());
    }
    // What a catch-up asked for waits for its barriers, which is no sign of congestion.
    boolean isAskedFor = drain.isRunning() || (catchUp != null && !catchUp.isOnlyChecking());
    if (publish.qos() > 0 && (isLive || !isAskedFor)) {
      congestion.onMessage(isLive, state.clock.getAsLong());
    }
  }

  public void onAnswer(Answer answer) {
    if (catchUp != null) {
      catchUp.onAnswer(answer);
    }
    drain.onAnswer(answer.id());
    onHeard();
  }

  /** Sends what is due, and returns when to call again if nothing arrives. */
  public long poll() {
    long nowNs = state.clock.getAsLong();
    long nextNs = pollCatchUp();
    if (releaseNs != TimerHeap.NEVER
        && (nowNs >= releaseNs || catchUp == null || catchUp.hasReplays())) {
      releaseNs = TimerHeap.NEVER;
      receiver.release();
    }
    if (nowNs >= ackDelay.dueNs()) {
      ackDelay.onSent(nowNs);
      if (!drain.isRunning()) {
        acks.send();
      }
    }
    return Math.min(Math.min(nextNs, drain.poll()), Math.min(releaseNs, ackDelay.dueNs()));
  }

  @Override
  public void close() {
    acks.close();
    state.save();
    if (catchUp != null) {
      catchUp.reconciler.reportDoubts();
    }
    receiver.release();
  }

  private void onHeard() {
    if (isCurrent() && acks.size() == 0) {
      state.onUpToDate();
    }
  }

  private void onNewSession() {
    if (!state.store.filters().isEmpty()) {
      state.losses().report(Losses.Kind.SESSION);
      state.store.saveFilters(Set.of());
      state.store.whenSafe(() -> {});
    }
    state.subscribed.clear();
    state.receipts.retain("", Set.of());
  }

  private long pollCatchUp() {
    while (true) {
      if (catchUp != null) {
        long nextNs = catchUp.poll();
        if (!catchUp.isDone()) {
          return nextNs;
        }
        onCaughtUp(catchUp);
      }
      if (state.clock.getAsLong() >= congestion.dueNs()) {
        onCongestion();
        continue;
      } else if (!filtersChanged && toCheck.isEmpty()) {
        return congestion.dueNs();
      }
      List<String> toSubscribe =
          !filtersChanged
              ? List.of()
              : wanted.stream()
                  .filter(filter -> added.contains(filter) || !state.subscribed.contains(filter))
                  .toList();
      filtersChanged = false;
      added.clear();
      catchUp =
          new CatchUp(state, requests, drain, version5, Reconciler.Gap.NONE, wanted, toSubscribe);
      toCheck.forEach(catchUp.reconciler::check);
      toCheck.clear();
      catchUp.subscribe();
      subscribedNs = state.clock.getAsLong();
    }
  }

  private void onCongestion() {
    catchUp =
        new CatchUp(state, requests, drain, version5, Reconciler.Gap.CONGESTION, wanted, wanted);
    catchUp.reconciler.countBacklog(congestion.onCatchUp(state.clock.getAsLong()));
    catchUp.begin(/* resumed= */ true);
  }

  private void acknowledge(List<PublishAckQueue.Ack> batch) {
    batch.forEach(ack -> requests.acknowledge(ack.id()));
    congestion.onAcknowledged(batch.size() + acks.size(), state.clock.getAsLong());
    if (isCurrent()) {
      state.onUpToDate();
    }
  }

  private void onCaughtUp(CatchUp finished) {
    refused =
        Stream.concat(refused.stream(), finished.refused().stream())
            .distinct()
            .filter(filter -> wanted.contains(filter) && !state.subscribed.contains(filter))
            .toList();
    if (!state.subscribed.equals(state.store.filters())) {
      state.store.saveFilters(Set.copyOf(state.subscribed));
    }
    overtaken.clear();
    congestion.onCaughtUp(state.clock.getAsLong());
    catchUp = null;
    caughtUp = true;
    onHeard();
  }

  private void onReplay(Publish publish) {
    boolean isNews =
        catchUp != null
            ? catchUp.onReplay(publish)
            : new Reconciler(state, version5, Reconciler.Gap.NONE)
                .onReplay(publish, /* checked= */ false);
    if (isNews) {
      // A replay is no older than the outage only if the station would have seen it before that.
      // MQTT 3 does not say which of the messages that it saw were retained.
      PublishHistory history = state.intake.inbox().history(publish.topic());
      long ageMs =
          !version5 || history == null || history.hasSeen(publish.checksum())
              ? Offer.Age.UNKNOWN_MS
              : state.longestWaitMs();
      receiver.take(
          publish, publish.toOffer(Offer.Retention.REPLAYED, /* withheld= */ false, ageMs));
    } else {
      receiver.pass(publish);
    }
  }

  /**
   * An echo is no update, but it has replaced what the broker retains, and had a place in its
   * queue.
   */
  private void onEcho(Publish echo) {
    state.mistakes().report(Mistakes.Kind.LOOP);
    receiver.pass(echo);
    if (echo.retain()) {
      state.intake.inbox().noteRetained(echo.topic(), echo.checksum());
    }
    if (catchUp != null && catchUp.isInBacklog() && echo.qos() > 0) {
      catchUp.reconciler.countBacklog(1);
    }
  }

  private void onUpdate(Publish publish) {
    boolean inBacklog = catchUp != null && catchUp.isInBacklog();
    long nowNs = state.clock.getAsLong();
    boolean mayHaveWaited =
        inBacklog
            || !congestion.isCalm(nowNs)
            || (catchUp != null && nowNs - subscribedNs > CongestionWatch.STALL_NS);
    Publish update = version5 ? publish : withRetainFlag(publish);
    if (catchUp != null && inBacklog) {
      catchUp.reconciler.beforeBacklog(publish);
    }
    receiver.take(
        publish,
        update.toOffer(
            update.retention(),
            inBacklog && releaseNs != TimerHeap.NEVER,
            mayHaveWaited && publish.qos() > 0 ? state.longestWaitMs() : 0));
    if (catchUp != null && inBacklog) {
      catchUp.reconciler.onBacklog(update);
    } else if (catchUp != null) {
      catchUp.reconciler.onLive(update);
    }

    if (!version5) {
      checkOnce(update);
    }
  }

  /** MQTT 3 strips the flag, so an empty message is taken to delete what was retained. */
  private Publish withRetainFlag(Publish publish) {
    byte[] payload = publish.payload();
    return payload != null && payload.length == 0 && isRetained(publish.topic())
        ? new Publish(
            publish.topic(), payload, publish.qos(), publish.id(), true, publish.duplicate())
        : publish;
  }

  private void checkOnce(Publish update) {
    PublishHistory history = state.intake.inbox().history(update.topic());
    if (update.deletes() || checked.size() > Config.MAX_TOPICS) {
      checked.remove(update.topic());
    } else if (history != null
        && history.retained() == PublishHistory.NOTHING
        && checked.add(update.topic())) {
      toCheck.add(update.topic());
    }
  }

  private boolean isRetained(String topic) {
    PublishHistory history = state.intake.inbox().history(topic);
    return history != null && history.retained() != PublishHistory.NOTHING;
  }

  /** QoS 0 does not wait for the window. In MQTT 5 the station asks for one that never fills. */
  private boolean isOvertaken(Publish publish) {
    if (version5 || catchUp == null || !catchUp.isInBacklog()) {
      return false;
    } else if (publish.qos() == 0 && drain.window() >= SMALLEST_USUAL_WINDOW) {
      overtaken.add(publish.topic());
    }
    boolean isOlder = publish.qos() > 0 && overtaken.contains(publish.topic());
    catchUp.reconciler.doubtIf(isOlder, publish.topic());
    return isOlder;
  }
}
