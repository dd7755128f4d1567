package io.freshcast.agent.state;

import io.freshcast.agent.core.Delivery;
import io.freshcast.agent.core.HeldValue;
import io.freshcast.agent.core.Memory;
import io.freshcast.protocol.Mark;
import java.io.IOException;
import java.io.OutputStream;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;

/**
 * An agent's state in memory, and which of it is yet to be written. Any thread may use it, and one
 * at a time may write it. It shares its payloads with the core and the sinks.
 */
public final class State implements Memory {
  private static final long[] NOTHING_HANDLED = {};

  private static final class Entry {
    final int topicBytes;
    HeldValue held;

    /** The version that each sink has last taken, or 0, in the order of {@link State#sinks}. */
    long[] handled = NOTHING_HANDLED;

    boolean changedValue;
    boolean changedHandling;

    Entry(HeldValue held) {
      this.held = held;
      topicBytes = StateFormat.textBytes(held.delivery().topic());
    }

    long handledBy(int sink) {
      return sink >= 0 && sink < handled.length ? handled[sink] : 0;
    }

    int valueBytes() {
      return StateFormat.valueBytes(topicBytes, held.delivery().payload());
    }
  }

  private final Map<String, Entry> entries = new HashMap<>();
  private final List<String> sinks = new ArrayList<>();
  private Set<String> changed = new HashSet<>();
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
    Entry entry = entries.get(topic);
    if (entry == null) {
      entry = new Entry(value);
      entries.put(topic, entry);
    } else {
      bytes -= entry.valueBytes();
      entry.held = value;
    }
    bytes += entry.valueBytes();
    entry.changedValue = true;
    changed.add(topic);
  }

  @Override
  public synchronized void remove(String topic) {
    Entry old = entries.remove(topic);
    bytes -= old == null ? 0 : old.valueBytes() + handlingBytes(old);
    changed.add(topic);
  }

  @Override
  public synchronized void setMark(Mark next) {
    mark = next;
    changedMark = true;
  }

  public synchronized boolean hasHandled(String sink, Delivery delivery) {
    Entry entry = entries.get(delivery.topic());
    return entry != null && entry.handledBy(sinks.indexOf(sink)) == delivery.version();
  }

  public synchronized void setHandled(String topic, String sink, long version) {
    Entry entry = entries.get(topic);
    if (entry == null) {
      return;
    } else if (!sinks.contains(sink)) {
      sinks.add(sink);
    }
    bytes -= handlingBytes(entry);
    entry.handled = Arrays.copyOf(entry.handled, sinks.size());
    entry.handled[sinks.indexOf(sink)] = version;
    bytes += handlingBytes(entry);
    entry.changedHandling = true;
    changed.add(entry.held.delivery().topic());
  }

  /** The topics of which a sink may have a value: it has taken something, but no last deletion. */
  public synchronized Set<String> topicsAt(String sink) {
    Set<String> topics = new HashSet<>();
    for (Entry entry : entries.values()) {
      Delivery last = entry.held.delivery();
      long taken = entry.handledBy(sinks.indexOf(sink));
      if (taken != 0 && (last.payload() != null || taken != last.version())) {
        topics.add(last.topic());
      }
    }
    return topics;
  }

  /** The size of a snapshot, without its header and its mark. */
  synchronized long bytes() {
    return bytes;
  }

  synchronized boolean hasChanges() {
    return changedMark || !changed.isEmpty();
  }

  /** The size of the changes, without removals and the mark. */
  synchronized long changedBytes() {
    long sum = 0;
    for (String topic : changed) {
      Entry entry = entries.get(topic);
      if (entry != null) {
        sum += entry.changedValue ? entry.valueBytes() : 0;
        sum += entry.changedHandling ? handlingBytes(entry) : 0;
      }
    }
    return sum;
  }

  /** Returns what {@link #writeSnapshot} writes, for a file that is kept in memory. */
  public byte[] takeSnapshot(String user) {
    return StateFormat.bytesOf(out -> writeSnapshot(user, out));
  }

  /** Returns what {@link #writeChanges} writes, for a file that is kept in memory. */
  public byte[] takeChanges() {
    return StateFormat.bytesOf(this::writeChanges);
  }

  /** Writes a whole file, after which nothing counts as changed. */
  void writeSnapshot(String user, OutputStream out) throws IOException {
    synchronized (this) {
      changed = new HashSet<>(entries.keySet());
      setAllChanged(true);
    }
    out.write(StateFormat.header(user));
    writeChanges(out);
  }

  /**
   * Writes what is to be appended to the file, a topic at a time, so that the core never waits for
   * the disk and no replaced payload is kept for it. The mark is the one from before the first
   * topic, so it covers no value that is left for the next time.
   */
  void writeChanges(OutputStream out) throws IOException {
    Set<String> topics;
    Mark newMark;
    synchronized (this) {
      topics = changed;
      changed = new HashSet<>();
      newMark = changedMark ? mark : null;
      changedMark = false;
    }
    for (String topic : topics) {
      for (Supplier<byte[]> record : takeRecords(topic)) {
        out.write(record.get());
      }
    }
    if (newMark != null) {
      out.write(StateFormat.mark(newMark));
    }
  }

  synchronized void forgetChanges() {
    changed = new HashSet<>();
    setAllChanged(false);
  }

  private void setAllChanged(boolean isChanged) {
    for (Entry entry : entries.values()) {
      entry.changedValue = isChanged;
      entry.changedHandling = isChanged;
    }
    changedMark = isChanged;
  }

  /** A value comes before what refers to it. They are encoded later, outside the lock. */
  private synchronized List<Supplier<byte[]>> takeRecords(String topic) {
    Entry entry = entries.get(topic);
    if (entry == null) {
      return List.of(() -> StateFormat.removal(topic));
    }
    List<Supplier<byte[]>> records = new ArrayList<>();
    HeldValue held = entry.held;
    if (entry.changedValue) {
      records.add(() -> StateFormat.value(held));
    }
    for (int i = 0; entry.changedHandling && i < entry.handled.length; i++) {
      String sink = sinks.get(i);
      long version = entry.handled[i];
      if (version != 0) {
        records.add(() -> StateFormat.handled(topic, sink, version));
      }
    }
    entry.changedValue = false;
    entry.changedHandling = false;
    return records;
  }

  private int handlingBytes(Entry entry) {
    int sum = 0;
    for (int i = 0; i < entry.handled.length; i++) {
      sum += entry.handled[i] == 0 ? 0 : StateFormat.handledBytes(entry.topicBytes, sinks.get(i));
    }
    return sum;
  }
}
