package io.freshcast.agent.core;

import static java.util.Objects.requireNonNull;

import io.freshcast.protocol.Epoch;
import io.freshcast.protocol.Inventory;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The value held of each topic. It outlives connections, so that no value follows a newer one. */
final class Holdings {
  private static final int MAX_DELETED = 100_000;

  private record Held(Epoch epoch, long version, Delivery delivery) {}

  private final Map<String, Held> byTopic = new HashMap<>();
  private final Set<String> deleted = new LinkedHashSet<>();

  /** Topics that the sinks have from an earlier run, with the store that each came from. */
  private final Map<String, Long> inherited;

  /** Topics with a value that the present connection has not announced. */
  private final Set<String> leftovers = new LinkedHashSet<>();

  Holdings(Map<String, Long> inherited) {
    this.inherited = new HashMap<>(inherited);
  }

  /**
   * Starts a connection. Whatever its run makes is newer than what is held, even if a restored
   * store counts from lower down, and that stays true in later runs.
   */
  void onWelcome(Epoch epoch) {
    leftovers.addAll(inherited.keySet());
    byTopic.replaceAll(
        (topic, held) -> {
          if (held.delivery().payload() != null) {
            leftovers.add(topic);
          }
          boolean isAhead =
              held.epoch().store() == epoch.store()
                  && !held.epoch().isSameRun(epoch)
                  && held.version() > epoch.floor();
          return isAhead ? new Held(held.epoch(), epoch.floor(), held.delivery()) : held;
        });
  }

  void onAnnounced(String topic) {
    leftovers.remove(topic);
  }

  boolean hasLeftovers() {
    return !leftovers.isEmpty();
  }

  /** Deletes the leftovers that an inventory rules out. Any version of them is wanted again. */
  List<Delivery> sweep(Inventory inventory, Epoch epoch) {
    List<Delivery> deletions = new ArrayList<>();
    for (String topic : List.copyOf(leftovers)) {
      Held held = byTopic.get(topic);
      long store = held != null ? held.epoch().store() : requireNonNull(inherited.get(topic));
      if (inventory == Inventory.COMPLETE
          || (inventory == Inventory.OF_THIS_STORE && store == epoch.store())) {
        Delivery deletion =
            new Delivery(topic, held == null ? 1 : held.delivery().version() + 1, null, store);
        hold(new Held(epoch, 0, deletion));
        deletions.add(deletion);
      }
    }
    return deletions;
  }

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
        held != null && repeats
            ? held.delivery()
            : new Delivery(topic, shown, payload, epoch.store());
    hold(new Held(epoch, version, delivery));
    return repeats ? null : delivery;
  }

  private void hold(Held held) {
    String topic = held.delivery().topic();
    byTopic.put(topic, held);
    inherited.remove(topic);
    leftovers.remove(topic);
    deleted.remove(topic);
    if (held.delivery().payload() == null && deleted.add(topic) && deleted.size() > MAX_DELETED) {
      String oldest = deleted.iterator().next();
      deleted.remove(oldest);
      byTopic.remove(oldest);
    }
  }
}
