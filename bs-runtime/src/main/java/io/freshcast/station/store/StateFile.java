package io.freshcast.station.store;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import io.freshcast.station.core.inbox.Change;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BiFunction;
import java.util.zip.CRC32C;
import org.h2.mvstore.MVMap;
import org.h2.mvstore.MVStore;
import org.h2.mvstore.type.ByteArrayDataType;
import org.h2.mvstore.type.StringDataType;
import org.jspecify.annotations.Nullable;

/**
 * The MVStore file, format 1. Every map goes from text to bytes that end in a CRC-32C of key and
 * value, since MVStore itself would not notice a flipped bit.
 *
 * <pre>
 * meta     "format", "id", "floor"  i64
 *          "values": how many       i64
 * values   topic                    version i64 | retained mark i32 | deleted u8 | payload
 * lambda   topic                    f64
 * p        user                     f64
 * filters  filter                   nothing
 * </pre>
 */
final class StateFile implements AutoCloseable {
  static final long FORMAT = 1;

  private static final int LOW_FILL_PERCENT = 50;
  private static final int COMPACT_BYTES = 256 << 10;

  /** What could be read, and what was wrong with the rest, if anything. */
  record Loaded(Saved saved, @Nullable String damage) {}

  private final MVStore store;
  private @Nullable String damage;
  private long counted = -1;

  /**
   * After a crash, MVStore's usual search follows its header to a chunk that may be several commits
   * old once space has been reused. Recovery mode looks at every chunk. It also reads a damaged
   * page as an empty one, which is why the values are counted.
   */
  private StateFile(MVStore.Builder builder, Path file) {
    store =
        builder
            .recoveryMode()
            .fileName("file:" + file.toAbsolutePath())
            .autoCommitDisabled()
            .autoCommitBufferSize(0)
            .cacheSize(1)
            .pageSplitSize(4096)
            .open();
  }

  /** Every commit is synced, so space can be reused at once, which keeps the file small. */
  static StateFile forWriting(Path file) {
    StateFile opened = new StateFile(new MVStore.Builder(), file);
    opened.store.setRetentionTime(0);
    opened.store.setVersionsToKeep(2);
    return opened;
  }

  static Loaded load(Path file, long newId) throws IOException {
    Saved nothing = new Saved(newId, -1, List.of(), Map.of(), Set.of());
    if (!Files.exists(file)) {
      return new Loaded(nothing, null);
    }
    Files.newInputStream(file).close(); // a file that may not be read is not a damaged one
    try (StateFile opened = new StateFile(new MVStore.Builder().readOnly(), file)) {
      return new Loaded(opened.read(file, newId), opened.damage);
    } catch (RuntimeException e) {
      return new Loaded(nothing, "it is not a readable store");
    }
  }

  void putMeta(long id, long floor) {
    MVMap<String, byte[]> meta = map("meta");
    Map.of("format", FORMAT, "id", id, "floor", floor)
        .forEach((key, value) -> put(meta, key, fields(Long.BYTES).putLong(value)));
  }

  void putValues(Collection<Change> changes) {
    MVMap<String, byte[]> values = map("values");
    for (Change change : changes) {
      byte[] payload = requireNonNullElse(change.payload(), new byte[0]);
      if (change.isForgotten()) {
        values.remove(change.topic());
      } else {
        put(
            values,
            change.topic(),
            fields(Long.BYTES + Integer.BYTES + 1 + payload.length)
                .putLong(change.version())
                .putInt(change.retainedMark())
                .put((byte) (change.payload() == null ? 1 : 0))
                .put(payload));
      }
    }
    if (values.sizeAsLong() != counted) {
      counted = values.sizeAsLong();
      put(map("meta"), "values", fields(Long.BYTES).putLong(counted));
    }
  }

  void putLearnt(Learnt learnt) {
    putRates(map("p"), learnt.p());
    putRates(map("lambda"), learnt.lambda());
  }

  void putFilters(Set<String> filters) {
    MVMap<String, byte[]> map = retaining(map("filters"), filters);
    filters.stream()
        .filter(filter -> !map.containsKey(filter))
        .forEach(filter -> put(map, filter, fields(0)));
  }

  /** Makes what was put durable, and returns whether there was anything. */
  boolean commit() {
    if (!store.hasUnsavedChanges()) {
      return false;
    }
    if (store.getFileStore().getChunksFillRate() < LOW_FILL_PERCENT) {
      store.compact(LOW_FILL_PERCENT, COMPACT_BYTES);
    }
    store.commit();
    store.sync();
    return true;
  }

  /** Writes nothing: what was not committed is not wanted. */
  @Override
  public void close() {
    store.closeImmediately();
  }

  private Saved read(Path file, long newId) throws IOException {
    Map<String, Long> meta = readAll("meta", (key, in) -> in.getLong());
    long format = meta.getOrDefault("format", FORMAT);
    if (format != FORMAT) {
      throw new IOException(
          file
              + " is in format "
              + format
              + ", from a newer Freshcast; this one reads format "
              + FORMAT);
    } else if (!meta.containsKey("id")) {
      damage = "its first record is missing";
    }
    Map<String, Double> lambda = readAll("lambda", (key, in) -> in.getDouble());
    Map<String, Change> values =
        readAll(
            "values",
            (topic, in) -> {
              long version = in.getLong();
              int mark = in.getInt();
              byte[] payload =
                  in.get() != 0 ? null : Arrays.copyOfRange(in.array(), in.position(), in.limit());
              return new Change(topic, version, payload, 0, mark, lambda.get(topic));
            });
    if (damage == null && values.size() != meta.getOrDefault("values", -1L)) {
      damage = "some values are missing";
    }
    return new Saved(
        meta.getOrDefault("id", newId),
        meta.getOrDefault("floor", -1L),
        List.copyOf(values.values()),
        readAll("p", (key, in) -> in.getDouble()),
        readAll("filters", (key, in) -> key).keySet());
  }

  private <T> Map<String, T> readAll(String name, BiFunction<String, ByteBuffer, T> decode) {
    Map<String, T> all = new HashMap<>();
    try {
      (store.hasMap(name) ? map(name) : Map.<String, byte[]>of())
          .forEach(
              (key, bytes) -> {
                int length = bytes.length - Integer.BYTES;
                if (length >= 0
                    && ByteBuffer.wrap(bytes).getInt(length) == checksum(key, bytes, length)) {
                  all.put(key, decode.apply(key, ByteBuffer.wrap(bytes, 0, length)));
                } else {
                  damage = "a record fails its checksum";
                }
              });
    } catch (RuntimeException e) {
      damage = "part of it cannot be read";
    }
    return all;
  }

  /** A rate that has hardly moved is not written again. */
  private static void putRates(MVMap<String, byte[]> map, Map<String, Double> rates) {
    retaining(map, rates.keySet());
    rates.forEach(
        (key, rate) -> {
          byte[] stored = map.get(key);
          if (stored == null || Math.abs(ByteBuffer.wrap(stored).getDouble() - rate) > rate / 10) {
            put(map, key, fields(Double.BYTES).putDouble(rate));
          }
        });
  }

  private static MVMap<String, byte[]> retaining(MVMap<String, byte[]> map, Set<String> keys) {
    map.keySet().stream().filter(key -> !keys.contains(key)).toList().forEach(map::remove);
    return map;
  }

  private MVMap<String, byte[]> map(String name) {
    return store.openMap(
        name,
        new MVMap.Builder<String, byte[]>()
            .keyType(StringDataType.INSTANCE)
            .valueType(ByteArrayDataType.INSTANCE));
  }

  private static ByteBuffer fields(int bytes) {
    return ByteBuffer.allocate(bytes + Integer.BYTES);
  }

  private static void put(MVMap<String, byte[]> map, String key, ByteBuffer fields) {
    map.put(key, fields.putInt(checksum(key, fields.array(), fields.position())).array());
  }

  private static int checksum(String key, byte[] bytes, int length) {
    CRC32C sum = new CRC32C();
    sum.update(key.getBytes(UTF_8));
    sum.update(bytes, 0, length);
    return (int) sum.getValue();
  }
}
