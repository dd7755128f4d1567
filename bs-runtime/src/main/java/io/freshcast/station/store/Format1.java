package io.freshcast.station.store;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.freshcast.station.core.inbox.Change;
import io.freshcast.station.core.inbox.Lifetime;
import io.freshcast.station.core.inbox.PublishHistory;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.function.BiFunction;
import java.util.zip.CRC32C;
import org.h2.mvstore.MVMap;
import org.h2.mvstore.MVStore;
import org.h2.mvstore.type.ByteArrayDataType;
import org.h2.mvstore.type.StringDataType;
import org.jspecify.annotations.Nullable;

/**
 * Reads the first release's store, an H2 MVStore file. Every map goes from text to bytes that end
 * in a CRC-32C of key and value.
 *
 * <pre>
 * meta     "format", "id", "floor"  i64
 *          "values": how many       i64
 * values   topic                    version i64 | retained checksum i32 | deleted u8 | payload
 * lambda   topic                    f64
 * p        user                     f64
 * filters  filter                   nothing
 * </pre>
 */
final class Format1 {
  static final String FILE = "state.mv";

  /** What this format has for the checksum of a deletion. */
  private static final int EMPTY_CHECKSUM = 1;

  private final Contents contents;
  private @Nullable String damage;

  private Format1(Contents contents) {
    this.contents = contents;
  }

  /** Puts all that can be read into {@code contents}, and returns what was wrong with the rest. */
  static @Nullable String read(Path file, Contents contents) throws IOException {
    Files.newInputStream(file).close(); // a file that may not be read is not a damaged one
    Format1 reader = new Format1(contents);
    // After a crash the usual search may open a commit that is several old. Recovery mode looks at
    // every chunk, but reads a damaged page as an empty one, which is why the values are counted.
    try (MVStore store =
        new MVStore.Builder()
            .readOnly()
            .recoveryMode()
            .fileName("file:" + file.toAbsolutePath())
            .cacheSize(1)
            .open()) {
      reader.read(store);
      return reader.damage;
    } catch (RuntimeException e) {
      return "it is not a readable store";
    }
  }

  private void read(MVStore store) {
    Map<String, Long> meta = readAll(store, "meta", (key, in) -> in.getLong());
    if (meta.containsKey("id")) {
      contents.putIdentity(requireNonNull(meta.get("id")), meta.getOrDefault("floor", 0L));
    } else {
      damage = "its first record is missing";
    }
    Map<String, Change> values = readAll(store, "values", Format1::value);
    if (damage == null && values.size() != meta.getOrDefault("values", -1L)) {
      damage = "some values are missing";
    }
    values.values().forEach(contents::putValue);
    contents.putLearnt(
        new Learnt(
            readAll(store, "p", (key, in) -> in.getDouble()),
            readAll(store, "lambda", (key, in) -> in.getDouble())));
    contents.putFilters(readAll(store, "filters", (key, in) -> key).keySet());
  }

  private static Change value(String topic, ByteBuffer in) {
    long version = in.getLong();
    int checksum = in.getInt();
    byte[] payload =
        in.get() != 0 ? null : Arrays.copyOfRange(in.array(), in.position(), in.limit());
    PublishHistory history =
        new PublishHistory(
            PublishHistory.checksumOf(payload),
            checksum == EMPTY_CHECKSUM ? PublishHistory.NOTHING : checksum,
            0);
    return new Change(
        topic,
        version,
        payload,
        0,
        /* old= */ true,
        Lifetime.UNKNOWN,
        null,
        history,
        null,
        Lifetime.UNKNOWN,
        null);
  }

  private <T> Map<String, T> readAll(
      MVStore store, String name, BiFunction<String, ByteBuffer, T> decode) {
    Map<String, T> all = new HashMap<>();
    try {
      (store.hasMap(name) ? map(store, name) : Map.<String, byte[]>of())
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

  private static MVMap<String, byte[]> map(MVStore store, String name) {
    return store.openMap(
        name,
        new MVMap.Builder<String, byte[]>()
            .keyType(StringDataType.INSTANCE)
            .valueType(ByteArrayDataType.INSTANCE));
  }

  private static int checksum(String key, byte[] bytes, int length) {
    CRC32C sum = new CRC32C();
    sum.update(key.getBytes(UTF_8));
    sum.update(bytes, 0, length);
    return (int) sum.getValue();
  }
}
