package io.freshcast.station.mqtt;

import static java.util.Objects.requireNonNull;

import io.freshcast.station.core.observe.Counters;
import io.freshcast.station.store.Store;
import java.net.ProtocolException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The acknowledgements that one connection is owed. They go in order, and only once the store has
 * their updates. All calls, in and out, are on the connection's thread.
 */
public final class PublishAckQueue {
  /** MQTT has no more packet ids than this. */
  private static final int MAX_UNACKNOWLEDGED = 65_535;

  /** An acknowledgement that is owed, with the reason for a refusal. */
  public record Ack(int id, int qos, Counters.@Nullable Refusal refusal) {}

  private record Batch(List<Ack> acks, Runnable then) {}

  private final Store store;
  private final Executor thread;
  private final Consumer<List<Ack>> sender;
  private final Runnable onSafe = this::onSafe;
  private List<Ack> owed = new ArrayList<>();
  private @Nullable Runnable afterNextBatch;
  private @Nullable Batch beingSaved;
  private boolean closed;

  public PublishAckQueue(Store store, Executor thread, Consumer<List<Ack>> sender) {
    this.store = store;
    this.thread = thread;
    this.sender = sender;
  }

  public void add(Publish publish, Counters.@Nullable Refusal refusal) throws ProtocolException {
    if (publish.qos() == 0) {
      return;
    } else if (size() == MAX_UNACKNOWLEDGED) {
      throw new ProtocolException("more than " + MAX_UNACKNOWLEDGED + " unacknowledged messages");
    }
    owed.add(new Ack(publish.id(), publish.qos(), refusal));
  }

  /** The number of messages that have not been acknowledged. */
  public int size() {
    return owed.size() + (beingSaved == null ? 0 : beingSaved.acks().size());
  }

  /** Acknowledges all so far, as soon as that is safe. */
  public void send() {
    send(() -> {});
  }

  /** The same, and then runs {@code then}, unless another call comes before its turn. */
  public void send(Runnable then) {
    afterNextBatch = then;
    askStore();
  }

  /** What was never acknowledged will come again. */
  public void close() {
    closed = true;
    store.forget(onSafe);
  }

  private void askStore() {
    Runnable then = afterNextBatch;
    if (then == null || beingSaved != null || closed) {
      return;
    }
    afterNextBatch = null;
    if (owed.isEmpty()) {
      then.run();
    } else {
      beingSaved = new Batch(owed, then);
      owed = new ArrayList<>();
      store.whenSafe(onSafe);
    }
  }

  private void onSafe() {
    try {
      thread.execute(this::acknowledge);
    } catch (RejectedExecutionException stopping) {
      // The connection has gone with its thread.
    }
  }

  private void acknowledge() {
    Batch batch = requireNonNull(beingSaved);
    beingSaved = null;
    if (!closed) {
      sender.accept(batch.acks());
      batch.then().run();
      askStore();
    }
  }
}
