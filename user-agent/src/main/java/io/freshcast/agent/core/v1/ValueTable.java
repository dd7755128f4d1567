package io.freshcast.agent.core.v1;

import static java.util.Objects.requireNonNull;

import io.freshcast.agent.core.Delivery;
import io.freshcast.agent.core.HeldValue;
import io.freshcast.agent.core.Memory;
import io.freshcast.protocol.Epoch;
import io.freshcast.protocol.Inventory;
import io.freshcast.protocol.Mark;
import io.freshcast.protocol.v1.Frame;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The value held of each topic. It outlives connections, so that no value follows a newer one. */
final class ValueTable {
  private static final int MAX_DELETED = 100_000;

  private final Map<String, HeldValue> byTopic = new HashMap<>();
  private final Set<String> deleted = new LinkedHashSet<>();

  /** Topics that the sinks have from an earlier run, with the store that each came from. */
  private final Map<String, Long> inherited;

  /** Topics with a value that the present connection has not announced. */
  private final Set<String> leftovers = new LinkedHashSet<>();

  /** Topics that have expired here, of which the station has not said so yet. */
  private final Set<String> expired = new HashSet<>();

  /**
   * Values from an earlier run that may have expired since. They count once they are sent again.
   */
  private final Set<String> dormant = new HashSet<>();

  /**
   * Topics of which a restarted station has only an older version. It will not tell of their end.
   */
  private final Set<String> lostByStation = new HashSet<>();

  private final Deadlines deadlines = new Deadlines();
  private final Memory memory;
  private Mark mark;

  /** Whether all that it holds is from an earlier run, as it has not been welcomed yet. */
  private boolean holdsOnlyMemories;

  private long differedNs = Long.MIN_VALUE;

  ValueTable(Map<String, Long> inherited, Memory memory) {
    this.inherited = new HashMap<>(inherited);
    this.memory = memory;
    mark = memory.mark();
    for (HeldValue held : memory.values()) {
      index(held.expires() ? held.at(held.version() - 1, 0) : held);

      if (held.expires()) {
        dormant.add(held.delivery().topic());
      }
    }
    holdsOnlyMemories = !byTopic.isEmpty();
  }

  /** What an earlier run left that cannot have expired. */
  List<Delivery> restored() {
    return byTopic.values().stream()
        .filter(held -> !held.expires())
        .map(HeldValue::delivery)
        .sorted(Comparator.comparingLong(Delivery::version))
        .toList();
  }

  /** Where the next connection may resume. */
  Mark mark() {
    return mark;
  }

  void setMark(Mark next) {
    if (next.scope() != mark.scope() || next.version() != mark.version()) {
      mark = next;
      memory.setMark(next);
    }
  }

  /**
   * Starts a connection. Whatever its run makes is newer than what is held, even if a restored
   * store counts from lower down, and that stays true in later runs. A version above the floor has
   * no place in the station's count at all, so an agent that has only just started lets it give way
   * to any.
   *
   * @param resumedAt the version of the mark that the station has taken, or 0
   * @return the versions that the station should be taking for granted
   */
  Map<String, Long> onWelcome(Epoch epoch, long resumedAt) {
    Map<String, Long> assumed = new HashMap<>();
    leftovers.addAll(inherited.keySet());
    leftovers.addAll(expired);
    for (HeldValue held : List.copyOf(byTopic.values())) {
      String topic = held.delivery().topic();
      boolean isOfStore = held.epoch().store() == epoch.store();
      boolean isAhead =
          isOfStore && !held.epoch().isSameRun(epoch) && held.version() > epoch.floor();
      if (isAhead) {
        update(held.at(holdsOnlyMemories ? 0 : epoch.floor(), 0));
      }
      // A run must send a value that is refused here, or it would never know to renew it.
      boolean isRefusedUnseen = held.listed() < held.version() && !held.epoch().isSameRun(epoch);
      boolean isListed = held.listed() > 0 && held.listed() <= resumedAt;
      if (isOfStore && isListed && !isAhead && !isRefusedUnseen) {
        assumed.put(topic, held.listed());
        leftovers.remove(topic);
      } else if (held.delivery().payload() != null || held.listed() > 0) {
        leftovers.add(topic);
      }
    }
    holdsOnlyMemories = false;
    return assumed;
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
      HeldValue held = byTopic.get(topic);
      long store = held != null ? held.epoch().store() : requireNonNull(inherited.get(topic));
      if (inventory == Inventory.COMPLETE
          || (inventory == Inventory.OF_THIS_STORE && store == epoch.store())) {
        boolean isGone = held != null && held.delivery().payload() == null;
        Delivery deletion =
            held != null && isGone
                ? held.delivery()
                : new Delivery(
                    topic, held == null ? 1 : held.delivery().version() + 1, null, store);
        hold(new HeldValue(epoch, 0, 0, /* expires= */ false, deletion));
        if (!isGone) {
          deletions.add(deletion);
        }
      }
    }
    return deletions;
  }

  /** Call it before each datagram, which may end a difference from what the station sent. */
  void beforeDatagram(long nowNs) {
    differedNs = leftovers.isEmpty() && expired.isEmpty() ? differedNs : nowNs;
  }

  /** Whether it has held just what the station sent it since a time, and nothing besides. */
  boolean hasFollowedSince(long sinceNs) {
    return differedNs < sinceNs;
  }

  long nextExpiryNs() {
    return deadlines.nextNs();
  }

  /** The agent's clock has stood still for so long. */
  void bringEndsForward(long byNs) {
    deadlines.bringForward(byNs);
  }

  /** Deletes the value that expires next. That version is wanted again, if its end is put off. */
  Delivery expire() {
    String topic = deadlines.firstTopic();
    HeldValue held = requireNonNull(byTopic.get(topic));
    boolean wasLeftover = leftovers.contains(topic);
    boolean isLost = lostByStation.contains(topic);
    Delivery deletion =
        new Delivery(topic, held.delivery().version() + 1, null, held.delivery().store());
    hold(new HeldValue(held.epoch(), held.version() - 1, 0, /* expires= */ false, deletion));
    if (!isLost) {
      expired.add(topic);
    }
    if (wasLeftover) {
      leftovers.add(topic);
    }
    return deletion;
  }

  /**
   * Sets when a version is to be gone, if that is the one held. Returns an amendment if that gives
   * it a lifetime or takes one away, as a station that restarts with other rules may.
   */
  @Nullable Delivery setEnd(String topic, Epoch epoch, long version, long endNs) {
    HeldValue held = byTopic.get(topic);
    if (held == null
        || held.version() != version
        || held.epoch().store() != epoch.store()
        || held.delivery().payload() == null
        || dormant.contains(topic)) {
      return null;
    }
    deadlines.set(topic, endNs);
    boolean expires = endNs != Deadlines.NONE;
    if (expires == held.delivery().expires()) {
      return null;
    }
    Delivery amended = held.delivery().expiring(expires);
    update(new HeldValue(held.epoch(), version, held.listed(), expires, amended));
    return amended.asAmendment();
  }

  /**
   * Notes a version that is not wanted. If it is from a later run, the station has no newer one.
   */
  void onUnwanted(String topic, Epoch epoch, long version, boolean lasts) {
    HeldValue held = requireNonNull(byTopic.get(topic));
    if (!held.epoch().isSameRun(epoch) && (version < held.version() || expired.contains(topic))) {
      expired.remove(topic);
      lostByStation.add(topic);
    }
    long listed = lasts && !dormant.contains(topic) ? version : 0;
    if (listed > 0 && version < held.version() && !held.epoch().isSameRun(epoch)) {
      update(new HeldValue(epoch, held.version(), listed, held.expires(), held.delivery()));
    } else if (listed != held.listed()
        && (version == held.version() || !held.epoch().isSameRun(epoch))) {
      update(held.at(held.version(), listed));
    }
  }

  boolean wants(String topic, Epoch epoch, long version) {
    HeldValue held = byTopic.get(topic);
    return held == null || epoch.supersedes(version, held.epoch(), held.version());
  }

  /**
   * Takes a value that is wanted. Returns null if it only repeats what is held, after a restart or
   * to put its end off. A dormant value that comes again is delivered as it was before.
   */
  @Nullable Delivery take(
      String topic,
      Epoch epoch,
      long version,
      byte @Nullable [] payload,
      Frame.@Nullable Lifetime lifetime) {
    HeldValue held = byTopic.get(topic);
    boolean wakes = dormant.contains(topic);
    // A record's equals is linked at its first use, which would hold up the first change.
    boolean repeats =
        held != null
            && (wakes
                ? isSameAsDormant(held, epoch, version, lifetime)
                : !held.epoch().isSameRun(epoch)
                    || held.version() <= epoch.floor()
                    || payload == null
                    || (lifetime != null && lifetime.renews()))
            && Arrays.equals(held.delivery().payload(), payload);
    // Another station, or a wiped one, counts from elsewhere. What is delivered still rises.
    long shown = held == null ? version : Math.max(version, held.delivery().version() + 1);
    Delivery delivery =
        held != null && repeats
            ? (wakes ? held.delivery().expiring(lifetime != null) : held.delivery())
            : new Delivery(topic, shown, payload, epoch.store(), lifetime != null);
    long listed = payload != null && lifetime == null ? version : 0;
    hold(new HeldValue(epoch, version, listed, lifetime != null, delivery));
    return repeats && !wakes ? null : delivery;
  }

  /**
   * Whether an equal payload is the dormant value itself, and not one that was published anew while
   * the agent was stopped. A renewal's flag speaks only of the version before, which the agent may
   * have missed, so the versions must also be in step.
   */
  private static boolean isSameAsDormant(
      HeldValue held, Epoch epoch, long version, Frame.@Nullable Lifetime lifetime) {
    long heldVersion = held.version() + 1; // it is held as one less, so that it is wanted again
    boolean isNewValue = lifetime != null && !lifetime.renews() && version > epoch.floor();
    return held.epoch().store() == epoch.store()
        && (version == heldVersion || (!isNewValue && Epoch.isInStep(version, heldVersion)));
  }

  private void update(HeldValue held) {
    byTopic.put(held.delivery().topic(), held);
    memory.put(held);
  }

  private void hold(HeldValue held) {
    memory.put(held);
    index(held);
  }

  private void index(HeldValue held) {
    String topic = held.delivery().topic();
    lostByStation.remove(topic);
    dormant.remove(topic);
    byTopic.put(topic, held);
    inherited.remove(topic);
    expired.remove(topic);
    deadlines.set(topic, Deadlines.NONE);
    leftovers.remove(topic);
    deleted.remove(topic);
    if (held.delivery().payload() == null && deleted.add(topic) && deleted.size() > MAX_DELETED) {
      String oldest = deleted.iterator().next();
      deleted.remove(oldest);
      byTopic.remove(oldest);
      memory.remove(oldest);
      expired.remove(oldest);
      leftovers.remove(oldest);
    }
  }
}
