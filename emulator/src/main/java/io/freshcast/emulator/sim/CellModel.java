package io.freshcast.emulator.sim;

import static java.util.Objects.requireNonNull;

import io.freshcast.emulator.link.Conditions;
import io.freshcast.emulator.link.HalfDuplex;
import io.freshcast.emulator.link.Seeds;
import io.freshcast.emulator.scenario.Scenario;
import io.freshcast.input.BadInput;
import io.freshcast.protocol.Wire;
import io.freshcast.protocol.radio.DutyCycle;
import io.freshcast.station.core.StationCore;
import io.freshcast.station.core.channel.Channel;
import io.freshcast.station.core.observe.Counters;
import io.freshcast.station.core.observe.Events;
import io.freshcast.station.core.roster.UserSettings;
import io.freshcast.station.core.state.User;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BooleanSupplier;
import java.util.random.RandomGenerator;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Both cores as they ship, with every handshake, keep-alive and ACK on the medium. */
final class CellModel implements Model {
  private static final long JOIN_STEP_NS = 100_000_000;
  private static final long JOIN_LIMIT_NS = 86_400_000_000_000L;

  private final Scenario scenario;
  private final Timeline timeline;
  private final Cell cell;
  private final List<Cell.Node> nodes = new ArrayList<>();
  private final long[] delivered;

  // How things stood when the scenario began.
  private final long zeroNs;
  private final Map<Counters.Count, Long> countsAtZero = new EnumMap<>(Counters.Count.class);
  private final long sentAtZero;
  private final double integralAtZero;
  private final HalfDuplex.@Nullable Totals airAtZero;

  /**
   * Runs the timeline until all have joined and hold a first value of each topic, and on to a
   * slot's start.
   */
  CellModel(
      Scenario scenario,
      StationCore.Settings settings,
      Timeline timeline,
      long seed,
      Deliveries deliveries) {
    this.scenario = scenario;
    this.timeline = timeline;
    cell = new Cell(timeline, settings, scenario.broadcast(), scenario.medium(), Events.NONE, seed);
    delivered = new long[scenario.users().size()];
    RandomGenerator keys = Seeds.stream(seed, "keys");
    List<UserSettings> users =
        scenario.users().stream()
            .map(
                user ->
                    new UserSettings(
                        user.name(),
                        user.topics().stream().map(at -> scenario.topics().get(at).name()).toList(),
                        Wire.newKey(keys),
                        scenario.profile(user, settings.policy())))
            .toList();
    cell.setUsers(users);
    Map<String, Integer> places = new HashMap<>();
    for (int at : scenario.audiences().keySet()) {
      Scenario.Topic topic = scenario.topics().get(at);
      places.put(topic.name(), at);
      cell.publish(topic.name(), 1, new byte[topic.size()]);
    }
    for (UserSettings user : users) {
      int n = nodes.size();
      Conditions link = scenario.users().get(n).link();
      nodes.add(
          cell.startAgent(
              user,
              link,
              /* pollable= */ true,
              delivery -> {
                if (delivery.version() > 1) {
                  delivered[n]++;
                  deliveries.accept(
                      n, requireNonNull(places.get(delivery.topic())), delivery.version() - 1);
                }
              }));
      // They start one after another, as the scenario is not about the join.
      runUntil(() -> n < 16 || atStation(n - 16).isOnline());
    }
    runUntil(cell::isInSync);
    long slotNs = settings.ceiling().slotNs();
    // The joins may have spent a duty cycle, and an hour gives it back.
    long restNs = settings.link().hasDutyCycle() ? DutyCycle.HOUR_NS : 0;
    timeline.runUntil(((timeline.nowNs() + restNs) / slotNs + 1) * slotNs);
    cell.begin();
    zeroNs = timeline.nowNs();
    Stream.of(Counters.Count.values())
        .forEach(count -> countsAtZero.put(count, cell.counters().get(count)));
    sentAtZero = nodes.stream().mapToLong(Cell.Node::sent).sum();
    integralAtZero = cell.reportedAosIntegral();
    airAtZero = cell.medium() instanceof HalfDuplex channel ? channel.totals() : null;
  }

  Cell cell() {
    return cell;
  }

  @Override
  public void update(int topic, long version, byte[] payload) {
    cell.publish(scenario.topics().get(topic).name(), version + 1, payload);
  }

  @Override
  public User atStation(int user) {
    return nodes.get(user).atStation();
  }

  @Override
  public long delivered(int user) {
    return delivered[user];
  }

  @Override
  public long packets() {
    return count(Counters.Count.PACKETS_VALUE);
  }

  @Override
  public long slotsUsed() {
    return count(Counters.Count.SLOTS_USED)
        * scenario.stationCeiling().slotNs()
        / scenario.ceiling().slotNs();
  }

  @Override
  public long uplinkDatagrams() {
    return nodes.stream().mapToLong(Cell.Node::sent).sum() - sentAtZero;
  }

  @Override
  public Result.@Nullable Air air() {
    if (airAtZero == null || !(cell.medium() instanceof HalfDuplex medium)) {
      return null;
    }
    HalfDuplex.Totals totals = medium.totals().since(airAtZero);
    double elapsedNs = (double) (timeline.nowNs() - zeroNs);
    Channel channel = cell.station().channel();
    return new Result.Air(
        totals.downNs() / elapsedNs,
        totals.upNs() / elapsedNs,
        totals.waitedNs() / 1e9 / Math.max(1, totals.downFrames()),
        totals.dropped(),
        channel.isMeasured() ? 8e9 / channel.nsPerByte() : null,
        (cell.reportedAosIntegral() - integralAtZero) / (elapsedNs / 1e9));
  }

  private long count(Counters.Count count) {
    return cell.counters().get(count) - requireNonNull(countsAtZero.get(count));
  }

  private void runUntil(BooleanSupplier done) {
    while (!done.getAsBoolean()) {
      if (timeline.nowNs() > JOIN_LIMIT_NS) {
        throw new BadInput(
            "the users did not all get their first values in a simulated day; the channel or the"
                + " budget is too small for them");
      }
      timeline.runUntil(timeline.nowNs() + JOIN_STEP_NS);
    }
  }
}
