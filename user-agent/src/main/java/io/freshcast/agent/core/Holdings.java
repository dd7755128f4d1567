package io.freshcast.agent.core;

import io.freshcast.protocol.Epoch;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The value held of each topic. It outlives connections, so that no value follows a newer one. */
final class Holdings {
  private static final int MAX_DELETED = 100_000;

  private record Held(Epoch epoch, long version, Delivery delivery) {}

  private final Map<String, Held> byTopic = new HashMap<>();
  private final Set<String> deleted = new LinkedHashSet<>();

  boolean wants(String topic, Epoch epoch, long version) {
    Held held = byTopic.get(topic);
    return held == null || epoch.supersedes(version, held.epoch(), held.version());
  }

  /** Takes a value that is wanted. Returns null if it only repeats what a restart carried over. */
  @Nullable Delivery take(String topic, Epoch epoch, long version, byte @Nullable [] payload) {
    Held held = byTopic.get(topic);
    // A record's equals is linked at its first use, which would hold up the first change.
    boolean repeats =
        held != null
            && (!held.epoch().isSameRun(epoch) || held.version() <= epoch.floor())
            && Arrays.equals(held.delivery().payload(), payload);
    // Another station, or a wiped one, counts from elsewhere. What is delivered still rises.
    long shown = held == null ? version : Math.max(version, held.delivery().version() + 1);
    Delivery delivery =
        held != null && repeats ? held.delivery() : new Delivery(topic, shown, payload);
    byTopic.put(topic, new Held(epoch, version, delivery));
    deleted.remove(topic);
    if (payload == null && deleted.add(topic) && deleted.size() > MAX_DELETED) {
      String oldest = deleted.iterator().next();
      deleted.remove(oldest);
      byTopic.remove(oldest);
    }
    return repeats ? null : delivery;
  }
}
