package io.freshcast.system.faults;

import static org.assertj.core.api.Assertions.assertThat;

import io.freshcast.emulator.link.Modems;
import io.freshcast.emulator.sim.Timeline;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;

/**
 * Publishers, a broker, a station and its agents, with faults in all of them for 20 virtual
 * seconds. The station and the agents are the code that ships, and exchange real frames.
 */
final class World {
  static final long MS = 1_000_000;

  private static final long FAULTS_NS = 20_000 * MS;
  private static final long HEALING_NS = 120_000 * MS;

  /** On a modem an agent takes minutes to give up on a station that was wiped. */
  private static final long MODEM_HEALING_NS = 900_000 * MS;

  private static final boolean TRACES = Boolean.getBoolean("freshcast.trace");

  /** Mistakes that a station or an agent could make, to show that the checks can fail. */
  enum Bug {
    NONE,
    FORGETS_ITS_IDENTITY,
    REUSES_VERSIONS,
    TRUSTS_ANY_CLOCK,
    ACKNOWLEDGES_BEFORE_STORING,
    LEAVES_ONCE_JOINED
  }

  final Timeline timeline = new Timeline();
  final List<Node> nodes = new ArrayList<>();
  final Checks checks = new Checks(this);
  final SplittableRandom random;
  final Bug bug;
  final boolean version5;

  /** Without a clock no backup is restored. */
  final boolean hasClock;

  /** Null if updates are offered to the station itself. */
  final ModelBroker broker;

  final Published published;
  final Radio air;
  final Gate gate;

  private long lastReplayNs;

  World(long seed, Bug bug) {
    this.bug = bug;
    random = new SplittableRandom(seed);
    version5 = random.nextBoolean();
    hasClock = random.nextInt(4) > 0;
    broker =
        random.nextInt(5) == 0
            ? null
            : new ModelBroker(
                version5,
                pick(List.of(1, 3, 20)),
                pick(List.of(5, 20, 1000, 1000)),
                random.nextBoolean());
    // A stream of its own leaves the other choices of each seed as they are.
    SplittableRandom lateness = new SplittableRandom(~seed);
    if (broker != null && lateness.nextInt(3) == 0) {
      broker.replayLate(replay -> replayLate(replay, lateness));
      if (lateness.nextBoolean()) {
        broker.answerLate(answer -> timeline.after(lateness.nextLong(100 * MS), answer));
      }
    }
    boolean strictSlots = random.nextInt(4) == 0;
    published = new Published(this);
    air = new Radio(this, strictSlots, seed);
    for (int n = random.nextInt(1, 5); n > 0; n--) {
      nodes.add(new Node(this, "user-" + n));
    }
    gate = new Gate(this, strictSlots);
    gate.start();
    trace("modem: %s", air.modem);
  }

  /**
   * Throws if a device is rolled back or blanked, or does not end with the last value published.
   */
  void run() {
    // Topics fall quiet one by one, so that the last message of each meets faults of its own.
    List<String> active = new ArrayList<>(Published.TOPICS);
    while (!isHealed()) {
      if (random.nextInt(8) == 0) {
        misbehave(Math.min(FAULTS_NS, timeline.nowNs() + random.nextLong(15_000 * MS)));
      } else if (active.size() > 1 && random.nextInt(30) == 0) {
        active.remove(pick(active));
      } else {
        String topic = pick(active);
        published.publish(topic);
        Published.Last last = published.of(topic);
        trace(
            "publishes %s = %d (%d) at QoS %d",
            topic, Published.numberOf(last.payload), last.number, last.lastQos);
      }
      timeline.runUntil(timeline.nowNs() + MS + random.nextLong(200 * MS));
    }
    for (int calm = 0;
        calm < 3
            && timeline.nowNs()
                < FAULTS_NS + (air.modem == null ? HEALING_NS : MODEM_HEALING_NS); ) {
      timeline.runUntil(timeline.nowNs() + 1_500 * MS);
      calm = checks.faults().isEmpty() ? calm + 1 : 0;
    }
    assertThat(checks.faults()).as(version5 ? "MQTT 5" : "MQTT 3").isEmpty();
    if (air.medium instanceof Modems modems) {
      assertThat(Math.max(modems.totals().peakStation(), modems.totals().peakAgent()))
          .isLessThanOrEqualTo(air.modem.dutyCycle());
    }
  }

  boolean isHealed() {
    return timeline.nowNs() >= FAULTS_NS;
  }

  <T> T pick(List<T> items) {
    return items.get(random.nextInt(items.size()));
  }

  @SuppressWarnings("AnnotateFormatMethod")
  void trace(String format, Object... values) {
    if (TRACES) {
      System.out.printf("%7.3f %s%n", timeline.nowNs() / 1e9, String.format(format, values));
    }
  }

  private void misbehave(long untilNs) {
    Node node = pick(nodes);
    Fault fault = pick(List.of(Fault.values()));
    if (fault.isRare && random.nextInt(4) > 0) {
      return;
    }
    trace("%s (%s, until %.3f)", fault, node.name, untilNs / 1e9);
    switch (fault) {
      case DEAF -> node.deafUntilNs = untilNs;
      case MUTE -> node.muteUntilNs = untilNs;
      case FREEZE -> node.freezeUntil(untilNs);
      case NEW_ADDRESS -> node.address = air.freshAddress();
      case AGENT_RESTART -> node.restart();
      case RELOAD -> {
        checks.beforeReload(node);
        node.chooseFilters();
        gate.reload();
      }
      case POWER_CUT -> gate.kill();
      case WIPE -> {
        checks.onStoreLost();
        gate.wipe();
      }
      case BACKUP_OR_RESTORE -> {
        if (hasClock && gate.backUpOrRestore()) {
          checks.onStoreLost();
          if (random.nextBoolean()) { // so that it misses this run of the station altogether
            node.deafUntilNs = untilNs;
          }
        }
      }
      case FULL_DISK -> {
        checks.onDiskFull(untilNs);
        gate.fillDiskUntil(untilNs);
      }
      case BROKER_OUTAGE -> gate.leaveBroker(timeline.nowNs() + (untilNs - timeline.nowNs()) / 3);
      case SMALL_SOCKET, BROKER_FORGETS -> troubleTheBroker(fault);
    }
  }

  /** Replays keep their order among themselves. */
  private void replayLate(Runnable replay, SplittableRandom lateness) {
    long delayNs = lateness.nextLong(lateness.nextInt(4) == 0 ? 3000 * MS : 100 * MS);
    lastReplayNs = Math.max(lastReplayNs + 1, timeline.nowNs() + delayNs);
    timeline.at(lastReplayNs, replay);
  }

  private void troubleTheBroker(Fault fault) {
    if (broker != null && fault == Fault.SMALL_SOCKET) {
      broker.limitSocket(random.nextInt(3), 3);
    } else if (broker != null) {
      boolean withRetained = random.nextBoolean();
      trace("the broker loses its session%s", withRetained ? " and what it retains" : "");
      gate.hangUp(timeline.nowNs() + 100 * MS);
      checks.onSessionLost(withRetained);
      broker.loseSession();
      if (withRetained) {
        broker.loseRetained();
      }
    }
  }

  private enum Fault {
    DEAF(false),
    MUTE(false),
    FREEZE(false),
    NEW_ADDRESS(false),
    AGENT_RESTART(false),
    RELOAD(false),
    POWER_CUT(false),
    BROKER_OUTAGE(false),
    BACKUP_OR_RESTORE(false),
    WIPE(true),
    FULL_DISK(true),
    SMALL_SOCKET(true),
    BROKER_FORGETS(true);

    final boolean isRare;

    Fault(boolean isRare) {
      this.isRare = isRare;
    }
  }
}
