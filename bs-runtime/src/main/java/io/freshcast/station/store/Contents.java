package io.freshcast.station.store;

import static java.util.Objects.requireNonNullElse;

import io.freshcast.station.core.inbox.Change;
import io.freshcast.station.core.inbox.Lifetime;
import io.freshcast.station.core.inbox.PublishHistory;
import io.freshcast.station.core.observe.Counters;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * All that the store holds, and which of it has yet to be written.
 *
 * <pre>
 * table          key     value
 * identity       ""      store id i64 | floor i64
 * values         topic   version i64 | lifetime and history, 16 bytes each | deleted u8
 *                        | refusal u8 | payload
 * success rates  user    f64
 * update rates   topic   f64
 * filters        filter  nothing
 * notes          any     i64
 * </pre>
 *
 * <p>The lifetime of a refused update is in two notes, whose keys end in its topic.
 */
final class Contents {
  private static final int VALUE_HEADER_BYTES = 42;

  /** A refusal is stored as one more than its place here. */
  private static final List<Counters.Refusal> REFUSALS =
      List.of(
          Counters.Refusal.TOO_LARGE,
          Counters.Refusal.TOO_MANY_TOPICS,
          Counters.Refusal.STORE_FULL);

  private static final String REFUSED_PUBLISHED = "refused update published ";
  private static final String REFUSED_OWN_END = "refused update ends ";

  private record Key(Row.Table table, String name) {}

  /** Values are encoded only when written, so that their payloads are not held twice. */
  private final Map<String, Change> values = new HashMap<>();

  private final Map<Row.Table, Map<String, byte[]>> tables = new EnumMap<>(Row.Table.class);
  private final Set<Key> unsaved = new LinkedHashSet<>();

  void putIdentity(long id, long floor) {
    put(Row.Table.IDENTITY, "", ByteBuffer.allocate(16).putLong(id).putLong(floor).array());
  }

  void putValue(Change change) {
    String topic = change.topic();
    Change old = change.isForgotten() ? values.remove(topic) : values.put(topic, change);
    boolean isRefused = change.refusal() != null && !change.isForgotten();
    if (isRefused || (old != null && old.refusal() != null)) {
      putNote(REFUSED_PUBLISHED + topic, isRefused ? change.refusedLifetime().publishedMs() : null);
      putNote(REFUSED_OWN_END + topic, isRefused ? change.refusedLifetime().ownEndMs() : null);
    }
    unsaved.add(new Key(Row.Table.VALUES, topic));
  }

  void putLearnt(Learnt learnt) {
    putRates(Row.Table.SUCCESS_RATES, learnt.p());
    putRates(Row.Table.UPDATE_RATES, learnt.lambda());
  }

  void putFilters(Set<String> filters) {
    retain(Row.Table.FILTERS, filters);
    filters.forEach(filter -> put(Row.Table.FILTERS, filter, new byte[0]));
  }

  void putNote(String key, @Nullable Long note) {
    put(Row.Table.NOTES, key, note == null ? null : ByteBuffer.allocate(8).putLong(note).array());
  }

  /** Takes a row that was read. */
  void restore(Row row) {
    byte[] value = row.value();
    if (row.table() == Row.Table.VALUES) {
      values.compute(row.key(), (topic, old) -> value == null ? null : decode(topic, value));
    } else {
      table(row.table()).compute(row.key(), (key, old) -> value);
    }
  }

  /** A store with no identity is a new one, and gets {@code newId}. */
  Saved saved(long newId) {
    byte[] identity = table(Row.Table.IDENTITY).get("");
    Map<String, Double> lambdas = decodeAll(Row.Table.UPDATE_RATES, ByteBuffer::getDouble);
    Map<String, Long> notes = decodeAll(Row.Table.NOTES, ByteBuffer::getLong);
    return new Saved(
        identity == null ? newId : ByteBuffer.wrap(identity).getLong(),
        identity == null ? -1 : ByteBuffer.wrap(identity).getLong(Long.BYTES),
        values.values().stream()
            .map(value -> value.withLambda(lambdas.get(value.topic())))
            .map(value -> withRefusedLifetime(value, notes))
            .toList(),
        decodeAll(Row.Table.SUCCESS_RATES, ByteBuffer::getDouble),
        Set.copyOf(table(Row.Table.FILTERS).keySet()),
        notes);
  }

  boolean hasUnsaved() {
    return !unsaved.isEmpty();
  }

  /** In the order in which they first changed. */
  Iterator<Row> unsavedRows() {
    return unsaved.stream().map(this::row).iterator();
  }

  Iterator<Row> allRows() {
    List<Key> keys = new ArrayList<>();
    tables.forEach((table, rows) -> rows.keySet().forEach(name -> keys.add(new Key(table, name))));
    values.keySet().forEach(topic -> keys.add(new Key(Row.Table.VALUES, topic)));
    return keys.stream().map(this::row).iterator();
  }

  void onSaved() {
    unsaved.clear();
  }

  private Row row(Key key) {
    if (key.table() != Row.Table.VALUES) {
      return new Row(key.table(), key.name(), table(key.table()).get(key.name()));
    }
    Change value = values.get(key.name());
    return new Row(key.table(), key.name(), value == null ? null : encode(value));
  }

  /** A rate that has hardly moved is not written again. */
  private void putRates(Row.Table table, Map<String, Double> rates) {
    retain(table, rates.keySet());
    rates.forEach(
        (key, rate) -> {
          byte[] stored = table(table).get(key);
          if (stored == null || Math.abs(ByteBuffer.wrap(stored).getDouble() - rate) > rate / 10) {
            put(table, key, ByteBuffer.allocate(Double.BYTES).putDouble(rate).array());
          }
        });
  }

  private void retain(Row.Table table, Set<String> keys) {
    List.copyOf(table(table).keySet()).stream()
        .filter(key -> !keys.contains(key))
        .forEach(key -> put(table, key, null));
  }

  private void put(Row.Table table, String key, byte @Nullable [] value) {
    byte[] old = value == null ? table(table).remove(key) : table(table).put(key, value);
    if (!Arrays.equals(old, value)) {
      unsaved.add(new Key(table, key));
    }
  }

  private Map<String, byte[]> table(Row.Table table) {
    return tables.computeIfAbsent(table, unused -> new LinkedHashMap<>());
  }

  private <T> Map<String, T> decodeAll(Row.Table table, Function<ByteBuffer, T> decode) {
    Map<String, T> all = new LinkedHashMap<>();
    table(table).forEach((key, bytes) -> all.put(key, decode.apply(ByteBuffer.wrap(bytes))));
    return all;
  }

  private static Change withRefusedLifetime(Change value, Map<String, Long> notes) {
    if (value.refusal() == null) {
      return value;
    }
    return value.withRefusedLifetime(
        new Lifetime(
            notes.getOrDefault(REFUSED_PUBLISHED + value.topic(), Lifetime.UNKNOWN.publishedMs()),
            notes.getOrDefault(REFUSED_OWN_END + value.topic(), Lifetime.UNKNOWN.ownEndMs())));
  }

  private static byte[] encode(Change value) {
    byte[] payload = requireNonNullElse(value.payload(), new byte[0]);
    return ByteBuffer.allocate(VALUE_HEADER_BYTES + payload.length)
        .putLong(value.version())
        .putLong(value.lifetime().publishedMs())
        .putLong(value.lifetime().ownEndMs())
        .putInt(value.history().latest())
        .putInt(value.history().retained())
        .putLong(value.history().earlier())
        .put((byte) (value.payload() == null ? 1 : 0))
        .put((byte) (value.refusal() == null ? 0 : 1 + REFUSALS.indexOf(value.refusal())))
        .put(payload)
        .array();
  }

  private static Change decode(String topic, byte[] bytes) {
    ByteBuffer in = ByteBuffer.wrap(bytes);
    long version = in.getLong();
    Lifetime lifetime = new Lifetime(in.getLong(), in.getLong());
    PublishHistory history = new PublishHistory(in.getInt(), in.getInt(), in.getLong());
    boolean deleted = in.get() != 0;
    int refusal = in.get();
    return new Change(
        topic,
        version,
        deleted ? null : Arrays.copyOfRange(bytes, VALUE_HEADER_BYTES, bytes.length),
        0,
        /* old= */ true,
        lifetime,
        null,
        history,
        refusal == 0 ? null : REFUSALS.get(refusal - 1),
        Lifetime.UNKNOWN,
        null);
  }
}
