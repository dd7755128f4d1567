package io.freshcast.station.core.inbox;

import io.freshcast.station.core.observe.Counters;
import io.freshcast.station.core.roster.Roster;
import io.freshcast.station.core.roster.TopicSettings;
import io.freshcast.station.core.timer.TimerHeap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The topics whose last update was refused, and why. A refusal ends when an update is taken, or
 * when the refused value would have expired.
 */
final class Refusals {
  /** So many are remembered by name once there is no room for an entry. */
  private static final int MAX_UNPLACED = 1000;

  private static final class Refused extends TimerHeap.Entry {
    final String topic;
    final Counters.Refusal reason;
    final Lifetime lifetime;

    Refused(String topic, Counters.Refusal reason, Lifetime lifetime) {
      this.topic = topic;
      this.reason = reason;
      this.lifetime = lifetime;
    }
  }

  private final Map<String, Refused> byTopic = new LinkedHashMap<>();
  private final TimerHeap<Refused> ends = new TimerHeap<>();
  private final Expiries expiries;

  Refusals(Expiries expiries) {
    this.expiries = expiries;
  }

  /** {@code lifetime} is that of the refused update. */
  void add(Entry entry, Counters.Refusal reason, Lifetime lifetime) {
    entry.refusal = reason;
    entry.refusedLifetime = lifetime;
    if (entry.version != 0 || byTopic.size() < MAX_UNPLACED || byTopic.containsKey(entry.topic)) {
      Refused refused = new Refused(entry.topic, reason, lifetime);
      cancel(byTopic.put(entry.topic, refused));
      schedule(refused, entry.settings);
    }
  }

  void remove(Entry entry) {
    entry.refusal = null;
    if (!byTopic.isEmpty()) {
      cancel(byTopic.remove(entry.topic));
    }
  }

  long nextEndNs() {
    return ends.nextNs();
  }

  /** Drops the refusal that ends next, and returns its topic. */
  String takeNext() {
    String topic = ends.first().topic;
    cancel(byTopic.remove(topic));
    return topic;
  }

  void setRoster(Roster roster) {
    for (Refused refused : List.copyOf(byTopic.values())) {
      if (roster.wanting(refused.topic).isEmpty()) {
        cancel(byTopic.remove(refused.topic));
      } else {
        schedule(refused, roster.rules().of(refused.topic));
      }
    }
  }

  Map<String, Counters.Refusal> copy() {
    Map<String, Counters.Refusal> reasons = new LinkedHashMap<>();
    byTopic.forEach((topic, refused) -> reasons.put(topic, refused.reason));
    return reasons;
  }

  private void schedule(Refused refused, TopicSettings settings) {
    long endMs = refused.lifetime.endMs(settings);
    if (endMs == TopicSettings.FOR_EVER) {
      ends.cancel(refused);
    } else {
      ends.set(refused, expiries.toNs(endMs));
    }
  }

  private void cancel(@Nullable Refused refused) {
    if (refused != null) {
      ends.cancel(refused);
    }
  }
}
