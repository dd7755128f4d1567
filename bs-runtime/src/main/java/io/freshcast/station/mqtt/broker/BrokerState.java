package io.freshcast.station.mqtt.broker;

import io.freshcast.station.core.observe.Counters;
import io.freshcast.station.intake.Intake;
import io.freshcast.station.mqtt.ReceiptTable;
import io.freshcast.station.store.Saved;
import io.freshcast.station.store.Store;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.LongSupplier;

/** What outlasts a connection to the broker. */
public final class BrokerState {
  final Intake intake;
  final Store store;
  final ReceiptTable receipts;
  final LongSupplier clock;

  /** All that the broker's session may be subscribed to. */
  final Set<String> subscribed;

  private final Losses losses;

  /** {@code clock} gives monotonic nanoseconds. */
  public BrokerState(
      Intake intake, Store store, Saved saved, Counters counters, LongSupplier clock) {
    this.intake = intake;
    this.store = store;
    this.clock = clock;
    receipts = new ReceiptTable(store, saved);
    subscribed = new TreeSet<>(saved.filters());
    losses = new Losses(counters, clock);
  }

  public Losses losses() {
    return losses;
  }
}
