package io.freshcast.station.mqtt.broker;

import io.freshcast.station.core.inbox.Offer;
import io.freshcast.station.core.inbox.PublishHistory;
import io.freshcast.station.core.timer.TimerHeap;
import io.freshcast.station.mqtt.AckDelay;
import io.freshcast.station.mqtt.Mistakes;
import io.freshcast.station.mqtt.Publish;
import io.freshcast.station.mqtt.PublishAckQueue;
import io.freshcast.station.mqtt.PublishReceiver;
import java.net.ProtocolException;
import java.util.Collection;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;

/**
 * The station's side of one connection to a broker, as a state machine with no I/O. Hand it the
 * broker's packets in order, then call {@link #poll}, and call that again by the time it returns.
 */
public final class BrokerSession implements AutoCloseable {
  /** The backlog is withheld from the agents until its end is known, but no longer than this. */
  private static final long LONGEST_HOLD_NS = 5_000_000_000L;

  /** A retained topic of the broker's own, which Mosquitto gives to anyone unless it has rules. */
  public static final String PROBE = "$SYS/broker/version";

  /** A replay that was cut short is asked for again after this, and then at doubling pauses. */
  private static final long FIRST_RETRY_NS = 10_000_000_000L;

  private static final long LONGEST_RETRY_NS = 600_000_000_000L;

  /** How far the connection has come. */
  private enum Stage {
    /** Its first catch-up is under way. */
    STARTING,
    /** It is subscribed, and has never had a whole replay. */
    SUBSCRIBED,
    CAUGHT_UP
  }

  private final BrokerState state;
  private final Requests requests;
  private final Connack connack;
  private final Labels labels;
  private final Doubts doubts;
  private final Reconciler reconciler;
  private final Gap.Kind firstGap;
  private final PublishReceiver receiver;
  private final PublishAckQueue acks;
  private final AckDelay ackDelay;
  private final Drain drain;
  private final CongestionWatch congestion;
  private final WantedFilters filters;
  private final MessageSorter sorter;
  private final MissingFlags missingFlags;

  private @Nullable CatchUp catchUp;
  private long releaseNs;

  /**
   * When it last asked for a replay. One that waits for the disk keeps the broker's window shut.
   */
  private long subscribedNs;

  /** When the last catch-up ended. */
  private long caughtUpNs;

  /** A replay that is news was published after this, on the inbox's clock. */
  private long missedSinceMs;

  private Stage stage = Stage.STARTING;

  /** When to ask again for a replay that was cut short, or {@link TimerHeap#NEVER} if none was. */
  private long retryNs = TimerHeap.NEVER;

  private long retryPauseNs = FIRST_RETRY_NS;

  /** A late replay has brought news, so until then more is expected. */
  private long settledNs;

  /** From when the replay is taken to have come. A broker that has sent none may only be slow. */
  private long replayedNs = TimerHeap.NEVER;

  /**
   * Begins after the broker's CONNACK.
   *
   * @param thread runs work on the thread that makes all other calls
   */
  public BrokerSession(
      BrokerState state, Requests requests, Executor thread, Connack connack, Set<String> wanted) {
    this.state = state;
    this.requests = requests;
    this.connack = connack;
    connack.tell(state.losses());
    labels = new Labels(connack.identifiers(), ++state.connectionNumber);

    congestion = new CongestionWatch(connack.version5(), state.store.failures());
    ackDelay = new AckDelay(connack.version5());
    receiver = new PublishReceiver("", state.intake, state.store, state.receipts);
    acks = new PublishAckQueue(state.store, thread, this::acknowledge);
    drain = new Drain(requests, acks, congestion, state.clock);
    subscribedNs = state.clock.getAsLong();
    releaseNs = subscribedNs + LONGEST_HOLD_NS;
    if (!connack.resumed()) {
      onNewSession();
    }

    // The filters are stored only once the station has caught up with a session.
    firstGap = state.store.filters().isEmpty() ? Gap.Kind.NO_SESSION : Gap.Kind.OUTAGE;
    doubts = new Doubts(state.losses());
    reconciler = new Reconciler(state, labels, doubts, firstGap);
    sorter = new MessageSorter(state, labels, reconciler, doubts, drain, connack.version5());
    missingFlags = new MissingFlags(state.intake.inbox());
    filters = new WantedFilters(connack, state.subscribed);
    setFilters(wanted);
    newCatchUp(filters.takeChanges()).begin(connack.resumed());
  }

  public void setFilters(Set<String> wanted) {
    filters.set(wanted);
    sorter.setFilters(filters.all());
  }

  /** Whether it has all that the broker can give of the time before this connection. */
  public boolean hasCaughtUp() {
    return stage == Stage.CAUGHT_UP && state.clock.getAsLong() >= replayedNs;
  }

  /** Whether updates are coming in, even if a replay was cut short. */
  public boolean hasSubscribed() {
    return stage != Stage.STARTING;
  }

  /** Whether, as far as it knows, the broker is keeping nothing back from it. */
  public boolean isCurrent() {
    long nowNs = state.clock.getAsLong();
    return !isCatchingUp()
        && retryNs == TimerHeap.NEVER
        && nowNs >= settledNs
        && congestion.isCalm(nowNs);
  }

  /** Has the retained messages of all filters replayed, for topics that were not wanted before. */
  public void replay() {
    filters.renew();
  }

  public List<String> refusedFilters() {
    return filters.refused();
  }

  public void onPublish(Publish publish) throws ProtocolException {
    boolean isLive = false;
    noteLiveCopy(publish);
    if (publish.duplicate() && !labels.inUse && isInBacklog()) {
      // The connection broke in mid-delivery, so replays may be queued whatever the store says.
      state.mayHaveQueuedReplays.set(true);
    }
    if (!receiver.isRepeat(publish)) { // a repeat only needs its acknowledgement
      MessageSorter.Kind kind = sorter.sort(publish, catchUp);
      isLive =
          !isInBacklog()
              && kind != MessageSorter.Kind.REPLAY
              && kind != MessageSorter.Kind.SUPERSEDED;
      switch (kind) {
        case REPLAY -> onReplay(publish);
        case ECHO -> onEcho(publish);
        case SUPERSEDED -> receiver.pass(publish);
        case BACKLOG -> onUpdate(publish, /* wasQueued= */ true);
        case LIVE -> onUpdate(publish, /* wasQueued= */ false);
      }
    }
    onHeard();
    acks.add(publish, null);

    if (publish.qos() > 0 && !drain.isRunning()) {
      ackDelay.onMessage(acks.size(), state.clock.getAsLong());
    }
    // What a catch-up asked for waits for its barriers, which is no sign of congestion.
    boolean isAskedFor = drain.isRunning() || isCatchingUp();
    if (publish.qos() > 0 && (isLive || !isAskedFor)) {
      congestion.onMessage(isLive, state.clock.getAsLong());
    }
  }

  public void onAnswer(Answer answer) {
    if (catchUp != null) {
      catchUp.steps.onAnswer(answer);
    }
    drain.onAnswer(answer.id());
    onHeard();
  }

  /** Sends what is due, and returns when to call again if nothing arrives. */
  public long poll() {
    long nowNs = state.clock.getAsLong();
    long nextNs = pollCatchUp();
    if (releaseNs != TimerHeap.NEVER
        && (nowNs >= releaseNs
            || hasSubscribed()
            || catchUp == null
            || (catchUp.phase() == CatchUp.Phase.CLEARING && !reconciler.mayDelete()))) {
      releaseNs = TimerHeap.NEVER;
      receiver.release();
    }
    if (nowNs >= ackDelay.dueNs()) {
      ackDelay.onSent(nowNs);
      if (!drain.isRunning()) {
        acks.send();
      }
    }
    nextNs = Math.min(nextNs, replayedNs > nowNs ? replayedNs : TimerHeap.NEVER);
    nextNs = Math.min(nextNs, settledNs > nowNs ? settledNs : TimerHeap.NEVER);
    return Math.min(Math.min(nextNs, drain.poll()), Math.min(releaseNs, ackDelay.dueNs()));
  }

  @Override
  public void close() {
    acks.close();
    state.save();

    receiver.release();
  }

  private boolean isCatchingUp() {
    return catchUp != null && (stage == Stage.STARTING || !catchUp.isOnlyChecking());
  }

  private boolean isInBacklog() {
    return catchUp != null && catchUp.phase() == CatchUp.Phase.BACKLOG;
  }

  /** Whether the last catch-up's replays have come, even if they were late. */
  private boolean isLongAfterCatchUp() {
    return state.clock.getAsLong() - caughtUpNs > StepRunner.PATIENCE_NS;
  }

  private CatchUp newCatchUp(Collection<String> toSubscribe) {
    StepRunner steps =
        new StepRunner(state, requests, drain, labels, connack.version5(), filters.all());
    catchUp = new CatchUp(state, steps, reconciler, toSubscribe);
    doubts.onCatchUp();
    if (stage == Stage.STARTING || isLongAfterCatchUp()) {
      missedSinceMs = state.upToDateMs();
    }
    return catchUp;
  }

  private void onHeard() {
    if (isCurrent() && hasCaughtUp() && acks.size() == 0) {
      state.onUpToDate();
    }
  }

  private void onNewSession() {
    if (!state.store.filters().isEmpty()) {
      state.losses().report(Losses.Kind.SESSION);
      state.store.forgetSession();
    }
    state.subscribed.clear();
    state.keepsFlags.set(false); // it may be another broker
    state.receipts.retain("", Set.of());
  }

  private long pollCatchUp() {
    while (true) {
      if (catchUp != null) {
        long nextNs = catchUp.steps.poll();
        if (catchUp.phase() != CatchUp.Phase.DONE) {
          return nextNs;
        }
        onCaughtUp(catchUp);
      }
      long dueNs = Math.min(congestion.dueNs(), retryNs);
      if (state.clock.getAsLong() >= dueNs) {
        onCongestion();
        continue;
      } else if (!filters.hasChanged() && !missingFlags.hasChecks() && !reconciler.hasChecks()) {
        return dueNs;
      }
      missingFlags.takeChecks().forEach(reconciler::check);
      newCatchUp(filters.takeChanges()).subscribe();
      subscribedNs = state.clock.getAsLong();
    }
  }

  private void onCongestion() {
    retryNs = TimerHeap.NEVER;
    reconciler.onGap(stage == Stage.CAUGHT_UP ? Gap.Kind.CONGESTION : firstGap);
    reconciler.gap().countBacklog(congestion.onCatchUp(state.clock.getAsLong()));
    newCatchUp(filters.all()).begin(/* resumed= */ true);
  }

  private void acknowledge(List<PublishAckQueue.Ack> batch) {
    batch.forEach(ack -> requests.acknowledge(ack.id()));
    congestion.onAcknowledged(
        batch.size() + acks.size(), state.store.failures(), state.clock.getAsLong());
    if (isCurrent() && hasCaughtUp()) {
      state.onUpToDate();
    }
  }

  private void onCaughtUp(CatchUp finished) {
    filters.onCaughtUp(finished.refused());
    if (!state.subscribed.equals(state.store.filters())) {
      state.store.saveFilters(Set.copyOf(state.subscribed));
    }
    sorter.onCaughtUp();
    state.mayHaveQueuedReplays.set(false);
    caughtUpNs = state.clock.getAsLong();
    congestion.onCaughtUp(caughtUpNs);
    catchUp = null;
    replayedNs = Math.min(replayedNs, caughtUpNs + StepRunner.PATIENCE_NS);
    if (finished.wasCutShort()) {
      state.losses().report(Losses.Kind.CUT_SHORT);
      retryNs = caughtUpNs + retryPauseNs;
      retryPauseNs = Math.min(2 * retryPauseNs, LONGEST_RETRY_NS);
      stage = stage == Stage.STARTING ? Stage.SUBSCRIBED : stage;
    } else if (retryNs == TimerHeap.NEVER) {
      state.losses().withdraw(Losses.Kind.CUT_SHORT);
      stage = Stage.CAUGHT_UP;
    }
    onHeard();
  }

  private void onReplay(Publish publish) {
    if ((isInBacklog() && stage == Stage.STARTING) || labels.isFromEarlierConnection(publish)) {
      receiver.pass(publish); // an earlier connection asked for it, and this one asks again
      return;
    } else if (catchUp != null) {
      catchUp.steps.onReplay(publish);
    }
    PublishHistory history = state.intake.inbox().history(publish.topic());
    if (publish.topic().equals(PROBE) || reconciler.isSurelyOfAFilter(publish)) {
      replayedNs = Math.min(replayedNs, state.clock.getAsLong() + StepRunner.QUIET_NS);
    }
    boolean isOnlyProbe =
        publish.topic().equals(PROBE) && state.intake.inbox().roster().wanting(PROBE).isEmpty();
    if (isOnlyProbe || !reconciler.onReplay(publish)) {
      receiver.pass(publish);
      return;
    }
    if (history == null || history.latest() != publish.checksum()) {
      settledNs = state.clock.getAsLong() + StepRunner.QUIET_NS;
    }
    // A replay is no older than the outage only if the station would have seen it before that.
    // Without flags it does not know which of the messages that it saw were retained.
    long ageMs =
        !labels.inUse || history == null || history.hasSeen(publish.checksum())
            ? Offer.Age.UNKNOWN_MS
            : state.intake.nowMs() - missedSinceMs;
    boolean backlogMayFollow = connack.resumed() && releaseNs != TimerHeap.NEVER;
    receiver.take(publish, publish.toOffer(Offer.Retention.REPLAYED, backlogMayFollow, ageMs));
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
    if (isInBacklog() && echo.qos() > 0) {
      reconciler.gap().countBacklog(1);
    }
  }

  private void onUpdate(Publish publish, boolean wasQueued) {
    long nowNs = state.clock.getAsLong();
    boolean mayHaveWaited =
        wasQueued
            || !congestion.isCalm(nowNs)
            || (catchUp != null && nowNs - subscribedNs > CongestionWatch.STALL_NS);
    if (catchUp == null && isLongAfterCatchUp()) {
      sorter.learnFrom(publish);
    }
    Publish update = labels.inUse ? publish : missingFlags.withRetainFlag(publish);
    if (isInBacklog()) {
      reconciler.beforeBacklog(publish);
    }
    receiver.take(
        publish,
        update.toOffer(
            update.retention(),
            wasQueued && releaseNs != TimerHeap.NEVER,
            mayHaveWaited && publish.qos() > 0 ? state.longestWaitMs() : 0));
    if (wasQueued) {
      reconciler.onBacklog(update);
    } else {
      reconciler.onLive(update);
    }

    if (!labels.inUse) {
      missingFlags.checkOnce(update);
    }
  }

  /** The copy that came for a sentinel's subscription must not pass for its replay. */
  private void noteLiveCopy(Publish live) {
    if (catchUp != null
        && labels.hasLastingLabel(live)
        && live.retain()
        && !live.deletes()
        && labels.requestOf(live).isEmpty()) {
      catchUp.steps.onLive(live.topic());
    }
  }
}
