package io.freshcast.system.faults;

import static org.assertj.core.api.Assertions.assertThat;

import io.freshcast.emulator.sim.Timeline;
import io.freshcast.protocol.Epoch;
import io.freshcast.protocol.Inventory;
import io.freshcast.protocol.Rejected;
import io.freshcast.protocol.radio.DutyCycle;
import io.freshcast.station.config.Config;
import io.freshcast.station.config.UdpConfig;
import io.freshcast.station.core.CoreRunner;
import io.freshcast.station.core.StationCore;
import io.freshcast.station.core.budget.Ceiling;
import io.freshcast.station.core.inbox.Change;
import io.freshcast.station.core.inbox.Inbox;
import io.freshcast.station.core.inbox.Offer;
import io.freshcast.station.core.link.Address;
import io.freshcast.station.core.link.LinkParameters;
import io.freshcast.station.core.observe.Counters;
import io.freshcast.station.core.policy.PolicyName;
import io.freshcast.station.core.roster.Profile;
import io.freshcast.station.core.roster.Roster;
import io.freshcast.station.core.roster.TopicRules;
import io.freshcast.station.core.roster.UserSettings;
import io.freshcast.station.core.session.Responder;
import io.freshcast.station.intake.Intake;
import io.freshcast.station.intake.Renewals;
import io.freshcast.station.log.RateLimitedLog;
import io.freshcast.station.mqtt.broker.BrokerState;
import io.freshcast.station.store.Continuity;
import io.freshcast.station.store.Saved;
import io.freshcast.station.store.StateLog;
import io.freshcast.station.store.StationClock;
import io.freshcast.station.store.Store;
import io.freshcast.system.support.FakeLink;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.random.RandomGenerator;

/** The station: its real core, inbox, store and broker session, on a disk that can lose power. */
final class Gate implements CoreRunner {
  private static final RateLimitedLog LOG = new RateLimitedLog();
  private static final Instant START = Instant.parse("2027-01-01T00:00:00Z");
  private static final long REFILL_NS = 15_000 * World.MS;

  Inbox inbox;
  StationCore core;
  Inventory inventory;

  /** How often it has started or reloaded. */
  int reloads;

  long floor;

  /** How often it has started without all that it had sent, or could not know that it had. */
  int losses;

  final Quirks quirks;

  private final World world;
  private final Timeline.Alarm alarm;
  private final Timeline.Alarm flushAlarm;
  private final Ceiling ceiling;
  private final LinkParameters link;
  private final boolean strictSlots;
  private final Address group;
  private final Inbox.Limits limits;
  private final Machine machine;
  private final Map<String, Long> numbers = new HashMap<>();

  /** The values whose versions must not change. */
  private final Map<String, Change> settled = new HashMap<>();

  private TornDisk disk = new TornDisk();
  private TornDisk backup;
  private Continuity continuity;
  private long stamp;
  private boolean clockWasAhead;
  private boolean wasRestored;
  private long startNs;
  private DutyCycle dutyCycle;
  private long loadedNs;
  private TopicRules rules;
  private Roster roster;
  private Store store;
  private Intake intake;
  private Responder responder;
  private BrokerState brokerState;
  private BrokerLine line;
  private long awayUntilNs;
  private boolean hasRefused;
  private Counters counters;
  private String lastDoubt = "";

  Gate(World world, boolean strictSlots) {
    this.world = world;
    this.strictSlots = strictSlots;
    RandomGenerator random = world.random;
    machine = new Machine(world);
    rules = world.published.rules;
    quirks = new Quirks(Arrays.hashCode(world.nodes.get(0).key));

    alarm = world.timeline.new Alarm(this::poll);
    flushAlarm = world.timeline.new Alarm(this::flush);
    Ceiling given =
        new Ceiling(10 * World.MS, random.nextInt(1, 4), random.nextInt(4) == 0 ? 256_000 : 0);
    LinkParameters udp = UdpConfig.link(random.nextBoolean() ? 1200 : 480);
    ceiling = strictSlots || random.nextInt(3) == 0 ? given : Ceiling.none(given.slotNs());
    link = world.air.modem == null ? udp : LinkParameters.ofModem(world.air.modem);
    group = random.nextInt(3) == 0 && world.air.modem == null ? null : FakeLink.GROUP;
    limits =
        new Inbox.Limits(true, Published.MAX_PAYLOAD, 100, random.nextInt(4) == 0 ? 4000 : 1 << 20);
  }

  boolean wants(String topic) {
    return !roster.wanting(topic).isEmpty();
  }

  boolean serves(String topic) {
    return core.topics().stream().anyMatch(served -> served.name().equals(topic));
  }

  /** The number of the value that the core has. */
  long numberOf(String topic) {
    return numbers.get(topic);
  }

  /** Whether the core has this value, and has taken it since the last loss. */
  boolean isSettled(String topic, long number) {
    return settled.containsKey(topic) && Published.numberOf(settled.get(topic).payload()) == number;
  }

  boolean hasRefused() {
    return hasRefused;
  }

  boolean hasCaughtUp() {
    return world.broker == null || (line != null && line.session.hasCaughtUp());
  }

  /** Cuts the power, perhaps in the middle of a commit, or after a clean stop. */
  void kill() {
    if (quirks.oneIn(2)) {
      world.trace("stops cleanly");
      continuity.onStop(store);
      store.flush();
      boolean isStored = store.problem() == null;
      if (isStored) {
        world.published.onStored();
      }
      restartOn(disk.afterPowerCut(world.random), isStored);
      return;
    }
    disk.cutPowerAfter(world.random.nextInt(3));
    try {
      store.flush();
    } catch (TornDisk.PowerCut expected) {
      // The commit is torn.
    }
    restartOn(disk.afterPowerCut(world.random), /* isWhole= */ false);
  }

  /** A new store has a new client id, and so a new session. */
  void wipe() {
    world.published.onStoreLost();
    dropLine();
    if (world.broker != null) {
      world.broker.loseSession();
    }
    restartOn(new TornDisk(), /* isWhole= */ false);
    backup = null;
  }

  /** Takes a backup, or puts the last one back. Returns whether it did that. */
  boolean backUpOrRestore() {
    TornDisk image = backup;
    backup = image == null ? disk.afterPowerCut(world.random) : null;
    if (image != null) {
      world.trace("restores the backup");
      world.published.onStoreLost();
      stamp++;
      restartOn(image, /* isWhole= */ false);
      wasRestored = true;
    }
    return image != null;
  }

  void fillDiskUntil(long untilNs) {
    TornDisk filled = disk;
    filled.setFull(true);
    world.timeline.at(untilNs, () -> filled.setFull(false));
  }

  /** Ends the connection to the broker, at once or after a time in which no PUBACK gets there. */
  void leaveBroker(long untilNs) {
    BrokerLine doomed = line;
    if (doomed != null) {
      doomed.loseUplink();
      world.timeline.after(
          world.random.nextBoolean() ? 0 : world.random.nextLong(1000 * World.MS),
          () -> {
            if (doomed.equals(line)) {
              hangUp(untilNs);
            }
          });
    }
  }

  void hangUp(long untilNs) {
    if (line != null) {
      line.session.close();
    }
    dropLine();
    world.published.onCut(/* killed= */ false);
    awayUntilNs = untilNs;
    poll();
  }

  void start() {
    StateLog log;
    try {
      log = StateLog.open(disk, world.random);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    assertThat(log.damage()).isNull();
    Saved saved = log.saved();
    if (world.air.modem != null) {
      long[] history = dutyCycle == null ? new long[DutyCycle.BINS] : dutyCycle.history(nowNs());
      dutyCycle = new DutyCycle(world.air.modem);
      dutyCycle.restore(history, 0);
    }
    startNs = world.timeline.nowNs();
    Epoch epoch = epochOf(saved);
    counters = new Counters();
    lastDoubt = "";
    SplittableRandom coreRandom = world.random.split();
    SplittableRandom responderRandom = world.random.split();
    StationClock clock = new StationClock(saved, machine.read());
    continuity =
        new Continuity(saved, epoch, new Continuity.Stamps(stamp, ++stamp), !clock.isSameBoot());
    floor = epoch.floor();
    roster = roster();

    inbox =
        new Inbox(
            limits,
            roster,
            new Inbox.Run(epoch.floor(), clock.startMs(), false, continuity.lastLoss()),
            counters);
    saved.values().stream().sorted(Comparator.comparing(Change::topic)).forEach(inbox::restore);
    boolean durable = world.bug != World.Bug.ACKNOWLEDGES_BEFORE_STORING;
    Config.Storage storage =
        new Config.Storage(Path.of("state"), Duration.ofSeconds(1), durable, null);
    store = new Store(log, saved, epoch, storage, inbox, counters);
    clock.save(store);
    continuity.save(store);
    core =
        new StationCore(
            new StationCore.Settings(ceiling, link, strictSlots, PolicyName.WHITTLE, null, null),
            coreRandom,
            new FakeLink(group, this::send, dutyCycle),
            new Renewals(
                inbox, store, saved, epoch, continuity, () -> alarm.ringBy(world.timeline.nowNs())),
            counters);
    responder = core.newResponder(epoch, () -> null, responderRandom);
    intake = new Intake(inbox, this, limits, LOG);
    brokerState = new BrokerState(intake, store, saved, counters, world.timeline::nowNs);
    inventory = Inventory.OPEN;
    awayUntilNs = startNs + world.random.nextLong(500 * World.MS);
    reload();
  }

  void reload() {
    reloads++;
    rules = quirks.shorten(world.published.rules);
    roster = roster();
    core.setRoster(roster, Map.of(), nowNs());
    responder.setRoster(roster);
    inbox.setRoster(roster, nowNs());
    world.published.onReload();
    if (line != null) {
      line.setFilters(roster.filters());
    }
    poll();
  }

  void offer(String topic, byte[] payload) {
    intake.offer(Offer.of(topic, payload));
    poll();
  }

  void receive(byte[] datagram, Address from) {
    try {
      if (responder.isHello(datagram)) {
        core.admit(responder.answer(datagram, from, nowNs()), nowNs());
      } else {
        core.receive(datagram, from, nowNs());
      }
    } catch (Rejected e) {
      assertThat(e.reason())
          .isIn(Rejected.Reason.REPLAYED, Rejected.Reason.UNKNOWN_CONNECTION, Rejected.Reason.BUSY);
    }
    poll();
  }

  @Override
  public long nowNs() {
    return world.timeline.nowNs() - startNs;
  }

  @Override
  public void nudge() {}

  @Override
  public <T> T ask(Function<StationCore, T> question) {
    return question.apply(core);
  }

  @Override
  public <T> void visit(List<T> items, Consumer<T> action) {
    items.forEach(action);
  }

  private Roster roster() {
    return new Roster(
        world.nodes.stream()
            .map(node -> new UserSettings(node.name, node.filters, node.key, Profile.UNKNOWN))
            .toList(),
        rules,
        null);
  }

  private Epoch epochOf(Saved saved) {

    boolean isAhead = backup != null && !wasRestored && quirks.oneIn(2);
    clockWasAhead |= isAhead;
    Instant now =
        world.hasClock
            ? START.plusNanos(startNs).plus(Duration.ofDays(isAhead ? 365 : 0))
            : Instant.EPOCH;
    return switch (world.bug) {
      case FORGETS_ITS_IDENTITY -> new Epoch(world.random.nextLong(), 0, saved.nextFloor(now));
      case REUSES_VERSIONS -> new Epoch(saved.id(), 0, 0);
      default -> saved.nextEpoch(now, world.random.nextLong());
    };
  }

  private void restartOn(TornDisk next, boolean isWhole) {
    dropLine();
    world.published.onCut(/* killed= */ true);
    world.checks.onRestart();
    disk = next;
    boolean mayHaveLost = machine.mayReboot() || !isWhole;
    if (mayHaveLost) {
      losses++;
      settled.clear();
    }
    start();
    if (mayHaveLost && wasRestored && clockWasAhead) {
      // A running agent that has missed the first run after such a restore needs a restart now.
      world.nodes.forEach(Node::restart);
    }
  }

  /** A value that lasts keeps its version, for as long as the store has lost nothing. */
  private void checkVersion(Change change) {
    String topic = change.topic();
    Change before = settled.remove(topic);
    if (change.payload() == null
        || change.payload().length == 0 // an empty value may return on any topic
        || change.refusal() != null
        || continuity.lastRestore() > 0
        || hasRefused
        || !world.published.neverReturns(topic)) {
      return;
    }
    boolean isSame = before != null && Arrays.equals(before.payload(), change.payload());
    if (isSame && !world.published.expires(topic)) {
      assertThat(change.version()).as("the version of %s", topic).isEqualTo(before.version());
    }
    if (isSame || change.version() > floor) {
      settled.put(topic, change);
    }
  }

  private void dropLine() {
    if (line != null) {
      world.checks.onDisconnect(line.session.hasCaughtUp());
      line.cut();
    }
    line = null;
  }

  private void flush() {
    store.flush();
    if (store.problem() == null) {
      world.published.onStored();
    }
    poll();
  }

  private void send(Address to, byte[] datagram) {
    assertThat(datagram).hasSizeLessThanOrEqualTo(link.datagramBytes());
    world.air.send(
        world.air.medium.station(),
        dutyCycle,
        datagram,
        nowNs(),
        () ->
            world.nodes.stream()
                .filter(
                    node ->
                        to.equals(FakeLink.GROUP)
                            || world.air.modem != null
                            || to.equals(node.address))
                .forEach(node -> world.air.carry(node.deafUntilNs, () -> node.receive(datagram))));
  }

  /** Tells the checks each time that status says anew that an order is in doubt. */
  private void watchDoubts() {
    for (String notice : brokerState.losses().notices()) {
      String doubt = notice + counters.get(Counters.Count.BROKER_LOSSES);
      if (notice.contains("cannot tell") && !doubt.equals(lastDoubt)) {
        lastDoubt = doubt;
        world.trace("status: %s", notice);
        world.checks.onDoubt(notice);
      }
    }
  }

  private void poll() {
    long worldNs = world.timeline.nowNs();
    if (world.broker != null && line == null && worldNs >= awayUntilNs) {
      world.trace("connects");
      line = new BrokerLine(world, brokerState, roster.filters(), this::poll);
    }
    if (inventory == Inventory.OPEN && hasCaughtUp()) {
      inventory = Inventory.OF_THIS_STORE;
      loadedNs = worldNs;
    } else if (inventory == Inventory.OF_THIS_STORE && worldNs >= loadedNs + REFILL_NS) {
      inventory = Inventory.COMPLETE;
    }
    hasRefused |= inbox.refusals().containsValue(Counters.Refusal.STORE_FULL);
    inbox.refusals().keySet().forEach(world.checks::onRefused);
    watchDoubts();
    long expiryNs = inbox.expire(Integer.MAX_VALUE, nowNs());
    inbox
        .takeForCore(Integer.MAX_VALUE)
        .forEach(
            change -> {
              numbers.put(change.topic(), Published.numberOf(change.payload()));
              world.trace(
                  "serves %s = %d, version %d",
                  change.topic(), numberOf(change.topic()), change.version());
              checkVersion(change);
              core.apply(change, nowNs());
            });
    core.setInventory(
        inventory,
        inbox.isDrained() && (world.broker == null || (line != null && line.session.isCurrent())));
    world.nodes.forEach(Node::noteWhetherCurrent);
    long wakeNs = Math.min(core.poll(nowNs()), expiryNs);
    assertThat(wakeNs).as("the next wake").isGreaterThan(nowNs());
    alarm.ringBy(wakeNs == StationCore.NEVER ? wakeNs : startNs + wakeNs);
    alarm.ringBy(line == null && awayUntilNs > worldNs ? awayUntilNs : Long.MAX_VALUE);
    flushAlarm.ringBy(
        worldNs + (store.isAwaited() && store.problem() == null ? 3 : 1000) * World.MS);
  }
}
