package io.freshcast.station.core.state;

import static java.util.Objects.requireNonNull;

import java.util.Arrays;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A key under which one part of the core keeps its own record on each user, topic, feed or pair.
 * The key is private to that part, so the record has one owner, is found without a hash, and goes
 * when its host goes.
 *
 * @param <H> the kind of host
 * @param <T> the record
 */
public final class Attachment<H extends Attachment.Host, T> {
  /** Something on which records are kept. */
  public abstract static class Host {
    private static final Object[] NONE = {};

    private @Nullable Object[] records = NONE;

    private void put(int index, @Nullable Object record) {
      records = index < records.length ? records : Arrays.copyOf(records, index + 1);
      records[index] = record;
    }
  }

  private static final Map<Class<?>, Integer> KEYS_MADE = new ConcurrentHashMap<>();

  private final int index;
  private final @Nullable Supplier<T> fresh;

  private Attachment(Class<H> host, @Nullable Supplier<T> fresh) {
    index = KEYS_MADE.merge(host, 1, Integer::sum) - 1;
    this.fresh = fresh;
  }

  /** A key whose record must be {@link #set} before it is read. */
  public static <H extends Host, T> Attachment<H, T> on(Class<H> host) {
    return new Attachment<>(host, null);
  }

  /** A key whose record starts as {@code fresh} makes it. */
  public static <H extends Host, T> Attachment<H, T> on(Class<H> host, Supplier<T> fresh) {
    return new Attachment<>(host, fresh);
  }

  public T get(H host) {
    T record = find(host);
    return record != null ? record : set(host, requireNonNull(fresh).get());
  }

  @SuppressWarnings("unchecked") // only this key writes at its index
  public @Nullable T find(H host) {
    @Nullable Object[] records = ((Host) host).records;
    return index < records.length ? (T) records[index] : null;
  }

  public T set(H host, T record) {
    ((Host) host).put(index, record);
    return record;
  }
}
