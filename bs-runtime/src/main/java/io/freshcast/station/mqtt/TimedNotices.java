package io.freshcast.station.mqtt;

import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.LongSupplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Warnings that are logged once, and then shown in status for a while. Any thread may use it. */
public final class TimedNotices<K extends Comparable<K>> {
  private static final Logger LOG = LoggerFactory.getLogger(TimedNotices.class);

  private record Notice(String text, long atNs) {}

  private final Map<K, Notice> byKind = new TreeMap<>();
  private final long shownNs;
  private final LongSupplier clock;

  public TimedNotices(Duration shown, LongSupplier clock) {
    shownNs = shown.toNanos();
    this.clock = clock;
  }

  public synchronized List<String> texts() {
    byKind.values().removeIf(notice -> clock.getAsLong() - notice.atNs() > shownNs);
    return byKind.values().stream().map(Notice::text).toList();
  }

  /** Replaces the notice of its kind, and starts its time again. */
  public synchronized void show(K kind, String text) {
    if (!texts().contains(text)) {
      LOG.warn("{}", text);
    }
    byKind.put(kind, new Notice(text, clock.getAsLong()));
  }

  /** The same as {@link #show}, with no line in the log. */
  public synchronized void revise(K kind, String text) {
    byKind.put(kind, new Notice(text, clock.getAsLong()));
  }

  public synchronized void withdraw(K kind) {
    byKind.remove(kind);
  }
}
