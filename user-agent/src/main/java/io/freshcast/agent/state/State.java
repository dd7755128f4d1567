package io.freshcast.agent.state;

import io.freshcast.agent.core.Delivery;
import io.freshcast.agent.core.HeldValue;
import io.freshcast.agent.core.Memory;
import io.freshcast.protocol.Mark;
import java.io.ByteArrayOutputStream;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;

/** An agent's state in memory, and which of it is yet to be written. Any thread may use it. */
public final class State implements Memory {
  /** About what a value's records add to its topic and payload. */
  private static final int OVERHEAD_BYTES = 160;

  private static final class Entry {
    HeldValue held;

    /** The version that each sink has last taken. */
    final Map<String, Long> handled = new HashMap<>(2);

    Entry(HeldValue held) {
      this.held = held;
    }
  }

  private final Map<String, Entry> entries = new HashMap<>();
  private final Set<String> changedValues = new HashSet<>();
  private final Set<String> changedHandling = new HashSet<>();
  private Mark mark = Mark.NONE;
  private boolean changedMark;
  private long bytes;

  @Override
  public synchronized List<HeldValue> values() {
    return entries.values().stream().map(entry -> entry.held).toList();
  }

  @Override
  public synchronized Mark mark() {
    return mark;
  }

  @Override
  public synchronized void put(HeldValue value) {
    String topic = value.delivery().topic();
    Entry old = entries.putIfAbsent(topic, new Entry(value));
    bytes += bytesOf(value) - (old == null ? 0 : bytesOf(old.held));
    if (old != null) {
      old.held = value;
    }
    changedValues.add(topic);
  }

  @Override
  public synchronized void remove(String topic) {
    Entry old = entries.remove(topic);
    bytes -= old == null ? 0 : bytesOf(old.held);
    changedValues.add(topic);
  }

  @Override
  public synchronized void setMark(Mark next) {
    mark = next;
    changedMark = true;
  }

  public synchronized boolean hasHandled(String sink, Delivery delivery) {
    Entry entry = entries.get(delivery.topic());
    return entry != null && entry.handled.getOrDefault(sink, 0L) == delivery.version();
  }

  public synchronized void setHandled(String topic, String sink, long version) {
    Entry entry = entries.get(topic);
    if (entry != null) {
      entry.handled.put(sink, version);
      changedHandling.add(topic);
    }
  }

  /** About the size of a snapshot. */
  synchronized long bytes() {
    return bytes;
  }

  /** Returns a whole file, after which nothing counts as changed. */
  public byte[] takeSnapshot(String user) {
    List<Supplier<byte[]>> records = new ArrayList<>(List.of(() -> StateFormat.header(user)));
    synchronized (this) {
      changedValues.addAll(entries.keySet());
      changedHandling.addAll(entries.keySet());
      changedMark = true;
      records.addAll(changes());
    }
    return join(records);
  }

  /** Returns what to append to the file. */
  public byte[] takeChanges() {
    return join(changes());
  }

  synchronized void forgetChanges() {
    changedValues.clear();
    changedHandling.clear();
    changedMark = false;
  }

  /**
   * Values come before what refers to them. They are encoded later, so that the core never waits
   * for that.
   */
  private synchronized List<Supplier<byte[]>> changes() {
    List<Supplier<byte[]>> records = new ArrayList<>();
    for (String topic : changedValues) {
      Entry entry = entries.get(topic);
      HeldValue held = entry == null ? null : entry.held;
      records.add(() -> held == null ? StateFormat.removal(topic) : StateFormat.value(held));
    }
    for (String topic : changedHandling) {
      Entry entry = entries.get(topic);
      if (entry != null) {
        entry.handled.forEach(
            (sink, version) -> records.add(() -> StateFormat.handled(topic, sink, version)));
      }
    }
    if (changedMark) {
      Mark latest = mark;
      records.add(() -> StateFormat.mark(latest));
    }
    forgetChanges();
    return records;
  }

  private static byte[] join(List<Supplier<byte[]>> records) {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    records.forEach(record -> out.writeBytes(record.get()));
    return out.toByteArray();
  }

  private static long bytesOf(HeldValue held) {
    byte[] payload = held.delivery().payload();
    return OVERHEAD_BYTES
        + 4L * held.delivery().topic().length()
        + (payload == null ? 0 : payload.length);
  }
}
