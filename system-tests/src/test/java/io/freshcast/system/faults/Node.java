package io.freshcast.system.faults;

import static java.util.Objects.requireNonNullElse;
import static org.assertj.core.api.Assertions.assertThat;

import io.freshcast.agent.core.AgentCore;
import io.freshcast.agent.core.Delivery;
import io.freshcast.agent.core.Effects;
import io.freshcast.agent.core.Identity;
import io.freshcast.agent.core.Memory;
import io.freshcast.agent.core.Standing;
import io.freshcast.agent.core.v1.Version1Agent;
import io.freshcast.agent.state.State;
import io.freshcast.agent.state.StateFormat;
import io.freshcast.emulator.link.Medium;
import io.freshcast.emulator.sim.Timeline;
import io.freshcast.protocol.AgentParameters;
import io.freshcast.protocol.Group;
import io.freshcast.protocol.Mark;
import io.freshcast.protocol.Rejected;
import io.freshcast.protocol.Wire;
import io.freshcast.protocol.radio.DutyCycle;
import io.freshcast.protocol.radio.RadioParameters;
import io.freshcast.station.core.link.Address;
import io.freshcast.station.core.roster.FilterTree;
import io.freshcast.station.core.state.Pair;
import java.nio.ByteBuffer;
import java.nio.LongBuffer;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * An agent, with a sink that outlasts its process. Some have a state file, and some of those sleep.
 */
final class Node implements Effects {
  private static final List<String> FILTERS = List.of("#", "a/#", "a/+", "a/b", "+/g", "e", "big");

  final String name;
  final byte[] key;

  /** What a device would show. */
  final Map<String, Delivery> sink = new TreeMap<>();

  /** The topics that it has not wanted at some time. */
  final Set<String> onceUnwanted = new HashSet<>();

  List<String> filters;
  Address address;
  long deafUntilNs;
  long muteUntilNs;
  int claims;

  private final World world;
  private final Timeline.Alarm alarm;
  private final Medium.Radio radio;
  private final boolean pollable;
  private final Map<String, Long> numbers = new HashMap<>();
  private final Map<String, Long> versions = new HashMap<>();

  /** The last value of each topic that a hook has run for, as far as the state file knows. */
  private final Map<String, Delivery> handled = new HashMap<>();

  /** The versions that the state file had, until the first welcome. */
  private final Map<String, Long> remembered = new HashMap<>();

  /** The topics whose value it dropped when the station knew nothing of them. */
  private final Set<String> swept = new HashSet<>();

  private int lossesSeen;
  private AgentCore core;
  private final boolean remembers;
  private final boolean sleeps;
  private final DutyCycle dutyCycle = new DutyCycle(RadioParameters.DEFAULT);
  private State state;
  private byte[] stateFile;
  private byte[] stateBackup;
  private boolean once;
  private boolean asleep;
  private int reloadsAtStart;

  /** For each topic, the values that the station has had since this wake began. */
  private final Map<String, Set<Long>> sinceWake = new HashMap<>();

  private long frozenUntilNs;
  private boolean starting;
  private long startNs;

  /** From each time on, the topics of which it has not held just what the station had for it. */
  private final TreeMap<Long, Set<String>> differences = new TreeMap<>();

  Node(World world, String name) {
    this.world = world;
    this.name = name;
    key = Wire.newKey(world.random);
    alarm = world.timeline.new Alarm(this::poll);
    radio = world.air.medium.newAgent();
    pollable = world.random.nextInt(4) > 0;
    remembers = pollable && world.random.nextBoolean();
    sleeps = remembers && world.random.nextBoolean();
    chooseFilters();
    restart();
  }

  void chooseFilters() {
    filters = List.of(world.pick(FILTERS), world.pick(FILTERS));
    Published.TOPICS.stream().filter(topic -> !wants(topic)).forEach(onceUnwanted::add);
  }

  boolean wants(String topic) {
    FilterTree<String> tree = new FilterTree<>();
    filters.forEach(filter -> tree.add(filter, filter));
    return !tree.match(topic).isEmpty();
  }

  byte[] shown(String topic) {
    return sink.containsKey(topic) ? sink.get(topic).payload() : null;
  }

  void restart() {
    once = sleeps && !world.isHealed();
    asleep = false;
    sinceWake.clear();
    reloadsAtStart = world.gate == null ? -1 : world.gate.reloads;
    loadState();
    starting = true;
    sink.values().removeIf(Delivery::expires); // as a folder does
    startNs = nowNs();
    numbers.clear();
    versions.clear();
    address = world.air.freshAddress();
    core =
        new Version1Agent(
            new Identity(
                name,
                key,
                1,
                new AgentParameters(
                    pollable,
                    once,
                    once ? 3000 * World.MS : 0,
                    remembers || radio() != null ? Mark.NONE : null)),
            this,
            world.random.split(),
            nowNs());
    starting = false;
    if (world.gate != null) {
      noteWhetherCurrent();
    }
    if (!once) {
      core.watchStanding(nowNs());
    }
    alarm.ringBy(nowNs());
  }

  /** The file may have lost its end in a power cut, or have been put back from a copy. */
  private void loadState() {
    if (!remembers) {
      handled.clear();
      return;
    }
    if (state == null) {
      state = new State();
      stateFile = state.takeSnapshot(name);
      stateBackup = stateFile;
    }
    commitState();
    byte[] whole = stateFile;
    switch (world.random.nextInt(6)) {
      case 0 -> stateFile = Arrays.copyOf(stateFile, world.random.nextInt(stateFile.length + 1));
      case 1 -> stateFile = stateBackup;
      case 2 -> stateBackup = stateFile;
      default -> {}
    }
    if (!Arrays.equals(whole, stateFile)) {
      handled.clear();
    }
    state = new State();
    StateFormat.read(stateFile, name, state);
    remembered.clear();
    state.values().forEach(held -> remembered.put(held.delivery().topic(), held.version()));
    stateFile = state.takeSnapshot(name);
  }

  private void commitState() {
    byte[] more = state.takeChanges();
    stateFile =
        ByteBuffer.allocate(stateFile.length + more.length).put(stateFile).put(more).array();
  }

  @Override
  public Memory memory() {
    return remembers ? state : Memory.NONE;
  }

  @Override
  public RadioParameters radio() {
    return world.air.modem == null ? null : dutyCycle.radio();
  }

  /** A device that goes to sleep holds nothing older than the station had when it woke. */
  @Override
  public void caughtUp() {
    if (!once || asleep) {
      return;
    }
    if (reloadsAtStart == world.gate.reloads) {
      sinceWake.forEach(
          (topic, numbers) -> {
            long shown = Published.numberOf(shown(topic));
            assertThat(
                    numbers.stream().anyMatch(number -> world.checks.isAsNew(topic, shown, number))
                        || (shown == 0 && world.published.expires(topic)))
                .as("%s slept with %s at %d, not one of %s", name, topic, shown, numbers)
                .isTrue();
          });
    }
    world.trace("%s sleeps", name);
    asleep = true;
    AgentCore sleeper = core;
    world.timeline.after(
        world.random.nextLong(4000 * World.MS),
        () -> {
          if (sleeper.equals(core)) {
            restart();
          }
        });
  }

  /** What arrives meanwhile waits in its socket. */
  void freezeUntil(long untilNs) {
    frozenUntilNs = untilNs;
  }

  void receive(byte[] datagram) {
    if (asleep) {
      return;
    } else if (nowNs() < frozenUntilNs) {
      world.timeline.at(frozenUntilNs, () -> receive(datagram));
      return;
    }
    try {
      core.receive(datagram, nowNs());
    } catch (Rejected e) {
      assertThat(e.reason()).isEqualTo(Rejected.Reason.UNKNOWN_CONNECTION);
    }
    poll();
  }

  @Override
  public void send(int station, byte[] datagram) {
    Address from = address;
    world.air.send(
        radio,
        dutyCycle,
        datagram,
        nowNs(),
        () -> {
          world.air.carry(muteUntilNs, () -> world.gate.receive(datagram, from));
          world.nodes.stream()
              .filter(other -> world.air.modem != null && other != this)
              .forEach(other -> world.air.carry(muteUntilNs, () -> other.receive(datagram)));
        });
  }

  @Override
  public void joined(int station, Group group, RadioParameters told) {
    // What it remembers from above the station's count gives way to whatever the station has.
    remembered.forEach(
        (topic, version) -> {
          if (version > world.gate.floor && world.gate.losses > 0) {
            numbers.remove(topic);
          }
        });
    remembered.clear();
    if (told != null) {
      dutyCycle.setRadio(told);
    }
    if (world.bug == World.Bug.LEAVES_ONCE_JOINED) {
      caughtUp();
    }
  }

  @Override
  public void stands(Standing standing) {
    if (standing.currentNs() != Standing.NEVER && !once) {
      claims++;
      assertThat(standing.currentNs()).isGreaterThanOrEqualTo(startNs);
      assertThat(differences.floorEntry(standing.currentNs()).getValue())
          .as("%s was falsely current at %d", name, standing.currentNs())
          .allMatch(topic -> !wants(topic) && !versions.containsKey(topic) && shown(topic) == null);
    }
  }

  /** It may hold a later value than a station that has lost that. */
  void noteWhetherCurrent() {
    if (starting) {
      return;
    }
    Map<String, Long> due = new HashMap<>();
    for (Pair pair : world.gate.core.session(name).user().pairs()) {
      due.put(
          pair.topic().name(),
          pair.topic().isOutdated() ? Long.MAX_VALUE : world.gate.numberOf(pair.topic().name()));
    }
    boolean justWoke = nowNs() == startNs;
    due.keySet().stream()
        .filter(topic -> justWoke || sinceWake.containsKey(topic))
        .forEach(
            topic ->
                sinceWake
                    .computeIfAbsent(topic, unused -> new HashSet<>())
                    .add(world.gate.numberOf(topic)));
    sinceWake.forEach((topic, numbers) -> numbers.add(due.getOrDefault(topic, 0L)));
    Set<String> different = new HashSet<>(sink.keySet());
    different.removeIf(topic -> due.containsKey(topic) || world.checks.keepsLostValue(this, topic));
    due.forEach(
        (topic, number) -> {
          if (!world.checks.isAsNew(topic, Published.numberOf(shown(topic)), number)) {
            different.add(topic);
          }
        });
    differences.put(nowNs(), different);
  }

  @Override
  public Map<String, Long> inherited() {
    return sink.values().stream().collect(Collectors.toMap(Delivery::topic, Delivery::store));
  }

  @Override
  public void deliver(Delivery delivery) {
    String topic = delivery.topic();
    if (delivery.amends()) {
      assertThat(delivery.version())
          .as("%s's amended %s", name, topic)
          .isEqualTo(versions.get(topic));
      sink.put(topic, delivery);
      return;
    }
    world.trace(
        "%s gets %s = %d, version %d",
        name, topic, Published.numberOf(delivery.payload()), delivery.version());
    assertThat(delivery.version())
        .as("%s's version of %s", name, topic)
        .isGreaterThan(requireNonNullElse(versions.put(topic, delivery.version()), 0L));
    checkHook(delivery);
    if (delivery.payload() == null) {
      Delivery removed = sink.remove(topic);
      if (removed != null && !starting) {
        world.checks.onRemoved(
            this, topic, Published.numberOf(removed.payload()), !numbers.containsKey(topic));
      }
      if (!starting && !world.gate.serves(topic)) {
        swept.add(topic);
      }
      noteWhetherCurrent();
      numbers.computeIfPresent(topic, (unused, number) -> number - 1); // the same may come back
      return;
    }
    assertThat(world.published.hasExpired(topic, Published.numberOf(delivery.payload())))
        .as("%s got %s after its end", name, topic)
        .isFalse();
    sink.put(topic, delivery);
    noteWhetherCurrent();
    LongBuffer words = ByteBuffer.wrap(delivery.payload()).asLongBuffer();
    assertThat(IntStream.range(0, words.limit()).mapToLong(words::get).distinct().count())
        .as("versions in one value")
        .isLessThan(2);
    long number = Published.numberOf(delivery.payload());
    Long before = number == 0 ? null : numbers.put(topic, number);
    if (before != null && number < before) {
      world.checks.onRolledBack(this, topic, before, swept.contains(topic));
    }
    swept.remove(topic);
  }

  /** A hook runs for each new version, so a value that was published once must keep its version. */
  private void checkHook(Delivery delivery) {
    String topic = delivery.topic();
    if (world.gate != null && lossesSeen != world.gate.losses) {
      lossesSeen = world.gate.losses;
      handled.clear();
    }
    Delivery before = handled.remove(topic);
    long number = Published.numberOf(delivery.payload());
    if (number == 0
        || onceUnwanted.contains(topic)
        || !world.published.neverReturns(topic)
        || world.published.mayBeTwo(topic, number)) {
      return;
    }
    if (before != null && Published.numberOf(before.payload()) == number) {
      assertThat(delivery.version())
          .as("%s ran its hook again for %s", name, topic)
          .isEqualTo(before.version());
    }
    if (world.gate.isSettled(topic, number)) {
      handled.put(topic, delivery);
    }
  }

  private void poll() {
    if (asleep) {
      return;
    } else if (remembers && world.random.nextInt(4) == 0) {
      commitState();
    }
    alarm.ringBy(nowNs() < frozenUntilNs ? frozenUntilNs : core.poll(nowNs()));
    if (nowNs() >= frozenUntilNs) {
      sink.forEach(
          (topic, value) ->
              assertThat(world.published.hasExpired(topic, Published.numberOf(value.payload())))
                  .as("%s keeps %s after its end", name, topic)
                  .isFalse());
    }
  }

  private long nowNs() {
    return world.timeline.nowNs();
  }
}
