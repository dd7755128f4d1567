package io.freshcast.station.cell;

import static java.util.Objects.requireNonNull;

import io.freshcast.protocol.Rejected;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;

/** What a station has counted since it started. Any thread may add to it or read it. */
public final class Counters {
  /** The plain counts. */
  public enum Count {
    SLOTS_USED,
    SLOTS_MISSED,
    VALUE_PACKETS,
    CONTROL_PACKETS,
    DATAGRAMS,
    BYTES_SENT,
    BYTES_RECEIVED,
    SEND_ERRORS,
    ACKS,
    JOINS,
    UPDATES_RECEIVED,
    UPDATES_REPLACED,
    UPDATES_UNCHANGED,
    UPDATES_UNWANTED,
    BROKER_CONNECTS,
    STORE_COMMITS,
    STORE_ERRORS,
    RELOADS,
    RELOADS_FAILED,
    EVENTS_DROPPED
  }

  /** Why an update or a client was turned away. */
  public enum Refusal {
    BAD_TOPIC,
    TOO_LARGE,
    TOO_MANY_TOPICS,
    STORE_FULL,
    MQTT_LOGIN,
    MQTT_CONNECTIONS,
    HTTP_LOGIN,
    HTTP_CONNECTIONS
  }

  private final Map<Count, AtomicLong> counts = zeros(Count.class);
  private final Map<Refusal, AtomicLong> refusals = zeros(Refusal.class);
  private final Map<Rejected.Reason, AtomicLong> rejections = zeros(Rejected.Reason.class);

  public void add(Count count) {
    add(count, 1);
  }

  public void add(Count count, long more) {
    requireNonNull(counts.get(count)).addAndGet(more);
  }

  public void add(Refusal refusal) {
    requireNonNull(refusals.get(refusal)).incrementAndGet();
  }

  public void add(Rejected.Reason reason) {
    requireNonNull(rejections.get(reason)).incrementAndGet();
  }

  public long get(Count count) {
    return requireNonNull(counts.get(count)).get();
  }

  public long get(Refusal refusal) {
    return requireNonNull(refusals.get(refusal)).get();
  }

  public long get(Rejected.Reason reason) {
    return requireNonNull(rejections.get(reason)).get();
  }

  private static <E extends Enum<E>> Map<E, AtomicLong> zeros(Class<E> type) {
    Map<E, AtomicLong> zeros = new EnumMap<>(type);
    EnumSet.allOf(type).forEach(constant -> zeros.put(constant, new AtomicLong()));
    return zeros;
  }
}
