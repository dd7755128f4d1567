package io.freshcast.station.mqtt;

import static java.util.Objects.requireNonNullElse;
import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.freshcast.station.core.inbox.History;
import io.freshcast.station.core.inbox.Offer;
import io.freshcast.station.core.observe.Counters;
import io.freshcast.station.intake.Intake;
import io.freshcast.station.store.Store;
import java.net.ProtocolException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ScheduledExecutorService;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * One connection's messages, from arrival to acknowledgement. Acknowledgements go in order, and
 * only once the store has the update.
 *
 * <p>After a reconnection the sender repeats what was never acknowledged, oldest first. Agents may
 * hold the last of those already, so repeats are collected and only each topic's last is offered.
 */
public final class PublishAckQueue {
  /** MQTT has no more packet ids than this. */
  private static final int MAX_UNACKNOWLEDGED = 65_535;

  /** Repeats end at the first new message, or else after a pause that outlasts a TCP timeout. */
  private static final long REPEATS_END_MS = 1_000;

  private static final long MAX_HELD_BYTES = 4 << 20;

  /** An acknowledgement that is owed, with the reason for a refusal. */
  public record Ack(int id, int qos, Counters.@Nullable Refusal refusal) {}

  private record Held(Publish publish, Offer.Retention retention) {}

  private final Intake intake;
  private final Store store;
  private final ScheduledExecutorService timers;
  private final Consumer<List<Ack>> sender;
  private final Runnable onSafe = this::acknowledge;
  private final List<Held> repeats = new ArrayList<>();
  private long repeatedBytes;
  private long lastRepeatNs;

  /** The store has been asked about the first list, and will be asked about the second next. */
  private List<Ack> beingSaved = List.of();

  private List<Ack> unsaved = new ArrayList<>();
  private boolean closed;

  public PublishAckQueue(
      Intake intake, Store store, ScheduledExecutorService timers, Consumer<List<Ack>> sender) {
    this.intake = intake;
    this.store = store;
    this.timers = timers;
    this.sender = sender;
  }

  public synchronized void take(Publish publish, Offer.Retention retention)
      throws ProtocolException {
    if (beingSaved.size() + unsaved.size() + repeats.size() > MAX_UNACKNOWLEDGED) {
      throw new ProtocolException("more than " + MAX_UNACKNOWLEDGED + " unacknowledged messages");
    } else if (closed) {
      return;
    } else if (retention == Offer.Retention.REPLAYED
        && requireNonNullElse(intake.inbox().history(publish.topic()), History.EMPTY).retained()
            == publish.mark()) {
      pass(publish);
      return;
    } else if (!publish.duplicate() || repeatedBytes > MAX_HELD_BYTES) {
      offerRepeats();
      owe(publish, intake.offer(publish.toOffer(retention, false)));
      return;
    }
    if (repeats.isEmpty()) {
      awaitEndOfRepeats();
    }
    repeats.add(new Held(publish, retention));
    repeatedBytes +=
        publish.topic().length() + (publish.payload() == null ? 0L : publish.payload().length);
    lastRepeatNs = System.nanoTime();
  }

  /** Acknowledges a message in its turn, without offering it. */
  public synchronized void pass(Publish publish) {
    if (repeats.isEmpty()) {
      owe(publish, null);
    } else {
      repeats.add(new Held(publish, Offer.Retention.NONE));
    }
  }

  /** Drops what is held. It was never acknowledged, so it will come again. */
  public synchronized void close() {
    closed = true;
    repeats.clear();
    store.forget(onSafe);
  }

  private void awaitEndOfRepeats() {
    timers.schedule(this::offerRepeatsIfEnded, REPEATS_END_MS, MILLISECONDS);
  }

  private synchronized void offerRepeatsIfEnded() {
    if (System.nanoTime() - lastRepeatNs >= MILLISECONDS.toNanos(REPEATS_END_MS)) {
      offerRepeats();
    } else if (!repeats.isEmpty()) {
      awaitEndOfRepeats();
    }
  }

  private void offerRepeats() {
    if (repeats.isEmpty()) {
      return;
    }
    Map<String, Held> last = new LinkedHashMap<>();
    repeats.forEach(held -> last.put(held.publish().topic(), held));
    Map<String, Counters.@Nullable Refusal> refusals = new HashMap<>();
    last.forEach(
        (topic, held) ->
            refusals.put(topic, intake.offer(held.publish().toOffer(held.retention(), false))));
    repeats.forEach(held -> owe(held.publish(), refusals.get(held.publish().topic())));
    repeats.clear();
    repeatedBytes = 0;
  }

  private void owe(Publish publish, Counters.@Nullable Refusal refusal) {
    if (publish.qos() > 0) {
      unsaved.add(new Ack(publish.id(), publish.qos(), refusal));
      askStore();
    }
  }

  private void askStore() {
    if (beingSaved.isEmpty() && !unsaved.isEmpty() && !closed) {
      beingSaved = unsaved;
      unsaved = new ArrayList<>();
      store.whenSafe(onSafe);
    }
  }

  private synchronized void acknowledge() {
    if (!closed) {
      sender.accept(beingSaved);
    }
    beingSaved = List.of();
    askStore();
  }
}
