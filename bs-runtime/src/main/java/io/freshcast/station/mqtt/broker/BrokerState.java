package io.freshcast.station.mqtt.broker;

import io.freshcast.station.core.inbox.Offer;
import io.freshcast.station.core.observe.Counters;
import io.freshcast.station.intake.Intake;
import io.freshcast.station.mqtt.Mistakes;
import io.freshcast.station.mqtt.ReceiptTable;
import io.freshcast.station.store.Saved;
import io.freshcast.station.store.Store;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.LongSupplier;

/** What outlasts a connection to the broker. */
public final class BrokerState {
  private static final String UP_TO_DATE = "up to date with the broker";

  /** After a kill, the outage is taken to have begun up to this much earlier. */
  private static final long STORE_GAP_MS = 60_000;

  final Intake intake;
  final Store store;
  final ReceiptTable receipts;
  final LongSupplier clock;
  final long storeId;

  /** All that the broker's session may be subscribed to. */
  final Set<String> subscribed;

  /** Whether the broker is known to leave live messages their retain flag. Artemis does not. */
  final StoredFlag keepsFlags;

  /**
   * Whether the station has asked for replays, and has not yet drained the broker's queue of them.
   */
  final StoredFlag mayHaveQueuedReplays;

  /** False if the broker has hung up when it was asked for {@link BrokerSession#PROBE}. */
  boolean mayProbe = true;

  /** It starts from the clock, so that a new run is unlikely to repeat the last one's. */
  long connectionNumber;

  private final Losses losses;
  private final Mistakes mistakes;

  /** Whatever is still to come from the broker was published after this, on the inbox's clock. */
  private long upToDateMs;

  private long storedMs;

  /** {@code clock} gives monotonic nanoseconds. */
  public BrokerState(
      Intake intake, Store store, Saved saved, Counters counters, LongSupplier clock) {
    this.intake = intake;
    this.store = store;
    this.clock = clock;
    receipts = new ReceiptTable(store, saved);
    subscribed = new TreeSet<>(saved.filters());
    losses = new Losses(counters, clock);
    mistakes = new Mistakes(clock);
    storeId = saved.id();
    connectionNumber = intake.nowMs();
    upToDateMs = saved.notes().getOrDefault(UP_TO_DATE, -Offer.Age.UNKNOWN_MS);
    storedMs = upToDateMs;
    keepsFlags = new StoredFlag("the broker keeps retain flags", store, saved);
    mayHaveQueuedReplays = new StoredFlag("the broker may have queued replays", store, saved);
  }

  public long nowNs() {
    return clock.getAsLong();
  }

  public Losses losses() {
    return losses;
  }

  public Mistakes mistakes() {
    return mistakes;
  }

  /**
   * The most that a message can have waited at the broker, if the station has not seen it before.
   */
  long longestWaitMs() {
    return intake.nowMs() - upToDateMs;
  }

  long upToDateMs() {
    return upToDateMs;
  }

  /** The broker has just shown that it has nothing old for the station. */
  void onUpToDate() {
    upToDateMs = intake.nowMs();
    if (upToDateMs - storedMs >= STORE_GAP_MS) {
      save();
    }
  }

  /** Only a rule needs it, so a station with none spares its disk. */
  void save() {
    storedMs = upToDateMs;
    if (intake.inbox().roster().rules().list().stream()
        .anyMatch(rule -> rule.expireAfter() != null)) {
      store.note(UP_TO_DATE, upToDateMs);
    }
  }
}
