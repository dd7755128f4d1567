package io.freshcast.emulator.sim;

import io.freshcast.emulator.link.Bottleneck;
import io.freshcast.emulator.link.Modems;
import io.freshcast.emulator.link.Seeds;
import io.freshcast.emulator.measure.History;
import io.freshcast.emulator.measure.PairMeter;
import io.freshcast.emulator.scenario.Scenario;
import io.freshcast.station.config.ModemReader;
import io.freshcast.station.core.StationCore;
import io.freshcast.station.core.estimate.LinkEstimate;
import io.freshcast.station.core.policy.MdpScore;
import io.freshcast.station.core.policy.PolicyName;
import io.freshcast.station.core.schedule.Downlink;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.DoubleConsumer;
import java.util.function.LongSupplier;
import java.util.function.ToDoubleFunction;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One policy on one scenario. All users have joined and know their topics from the start. A seed
 * fixes every update and every fade, whatever the policy does.
 */
public final class Simulation {

  private static final int BATCHES = 20;

  /** Student's t for a 95 % interval from that many batches. */
  private static final double T_95 = 2.093;

  /** Hears of each packet: for whom it was sent, and that user's true AoS in slots. */
  public interface Tap {
    void sent(int user, long aosSlots);
  }

  private final Scenario scenario;
  private final long slotNs;
  private final Timeline timeline = new Timeline();
  private final Model model;
  private final long zeroNs;

  /** For each user that is measured, its meters by topic. */
  private final List<Map<Integer, PairMeter>> meters = new ArrayList<>();

  private @Nullable Tap tap;
  private long updates;

  public Simulation(Scenario scenario, PolicyName policy, long seed) {
    this(scenario, policy, seed, /* exhaustive= */ false);
  }

  /** With {@code exhaustive}, every waiting topic is scored at each decision of a strict slot. */
  public Simulation(Scenario scenario, PolicyName policy, long seed, boolean exhaustive) {
    this.scenario = scenario;
    slotNs = scenario.ceiling().slotNs();
    if (scenario.medium() instanceof Modems.Frequency) {
      ModemReader.checkPolicy(policy, scenario.strictSlots());
    }
    MdpScore.Solution mdp = policy == PolicyName.MDP ? scenario.solveMdp()::action : null;
    scenario.users().forEach(user -> meters.add(new LinkedHashMap<>()));
    if (scenario.strictSlots() && scenario.medium() instanceof Bottleneck.Limit limit) {
      Downlink.Settings settings =
          new Downlink.Settings(
              scenario.ceiling(),
              scenario.link(),
              /* strictSlots= */ true,
              policy,
              scenario.broadcast(),
              mdp,
              exhaustive);
      model =
          new SlotModel(scenario, settings, limit, timeline, seed, this::onDelivery, this::onSent);
    } else {
      StationCore.Settings settings =
          new StationCore.Settings(
              scenario.stationCeiling(),
              scenario.link(),
              scenario.strictSlots(),
              policy,
              mdp,
              null);
      model = new CellModel(scenario, settings, timeline, seed, this::onDelivery);
    }
    zeroNs = timeline.nowNs();
    scenario.audiences().forEach((topic, users) -> play(topic, users, seed));
  }

  /** The cores, unless the scenario is the paper's model. */
  public @Nullable Cell cell() {
    return model instanceof CellModel cores ? cores.cell() : null;
  }

  public Timeline timeline() {
    return timeline;
  }

  /** It hears only in the paper's model. */
  public void tap(Tap listener) {
    tap = listener;
  }

  public Result run(long slots) {
    return run(slots, done -> {});
  }

  /** Runs from the start, and tells {@code progress} the share that is done. */
  public Result run(long slots, DoubleConsumer progress) {
    double[] batchMeans = new double[BATCHES];
    long doneSlots = 0;
    double doneSum = 0;
    for (int batch = 0; batch < BATCHES; batch++) {
      long endSlot = slots * (batch + 1) / BATCHES;
      double sum = meanAosUntil(endSlot) * endSlot;
      batchMeans[batch] = (sum - doneSum) / (endSlot - doneSlots);
      doneSlots = endSlot;
      doneSum = sum;
      progress.accept((batch + 1.0) / BATCHES);
    }
    double mean = doneSum / slots;
    double variance =
        Arrays.stream(batchMeans).map(batch -> (batch - mean) * (batch - mean)).sum()
            / (BATCHES - 1);
    return result(slots, T_95 * Math.sqrt(variance / BATCHES));
  }

  /** Runs on to the end of so many slots, and returns the mean AoS since the start. */
  public double meanAosUntil(long slots) {
    timeline.runUntil(zeroNs + slots * slotNs);
    pairs().forEach(pair -> pair.advance(nowNs()));
    return mean(PairMeter::aosSlotSum) / slots;
  }

  private void play(int topic, List<Integer> users, long seed) {
    Scenario.Topic given = scenario.topics().get(topic);
    History history = new History();
    users.stream()
        .filter(user -> scenario.users().get(user).measured())
        .forEach(user -> meters.get(user).put(topic, new PairMeter(history, 0, slotNs, 0)));
    byte[] payload = new byte[given.size()];
    LongSupplier timesNs =
        given.traffic().timesNs(Seeds.stream(seed, "topic " + given.name()), slotNs);
    timeline.atEach(
        () -> zeroNs + timesNs.getAsLong(),
        () -> {
          updates++;
          model.update(topic, history.changed(nowNs()), payload);
        });
  }

  private void onDelivery(int user, int topic, long version) {
    PairMeter meter = meters.get(user).get(topic);
    if (meter != null) {
      meter.receive(version, nowNs());
    }
  }

  private void onSent(int user) {
    if (tap != null) {
      tap.sent(user, meters.get(user).values().iterator().next().aosSlots(nowNs()));
    }
  }

  private long nowNs() {
    return timeline.nowNs() - zeroNs;
  }

  private Result result(long slots, double ci95) {
    double weightedSum = 0;
    double weights = 0;
    List<Result.User> users = new ArrayList<>();
    long delivered = 0;
    for (int n = 0; n < meters.size(); n++) {
      Scenario.User user = scenario.users().get(n);
      Collection<PairMeter> own = meters.get(n).values();
      double aos = own.stream().mapToDouble(PairMeter::aosSlotSum).sum() / slots;
      double aoi = own.stream().mapToDouble(PairMeter::aoiSlotSum).sum() / slots;
      weightedSum += user.weight() * aos;
      weights += user.weight() * own.size();
      delivered += model.delivered(n);
      users.add(
          new Result.User(
              user.name(),
              own.isEmpty() ? null : aos / own.size(),
              own.isEmpty() ? null : aoi / own.size(),
              model.atStation(n).slots()
                  * ((double) scenario.stationCeiling().slotNs() / slotNs)
                  / slots,
              LinkEstimate.of(model.atStation(n)).p(),
              model.delivered(n)));
    }
    return new Result(
        mean(PairMeter::aosSlotSum) / slots,
        ci95,
        weightedSum / weights,
        mean(PairMeter::aoiSlotSum) / slots,
        mean(PairMeter::areaSeconds) / (nowNs() / 1e9),
        (double) model.slotsUsed() / slots,
        updates,
        model.packets(),
        (double) model.uplinkDatagrams() / Math.max(1, delivered),
        model.air(),
        model instanceof CellModel cores && cores.cell().medium() instanceof Modems modems
            ? modems.totals()
            : null,
        users);
  }

  private double mean(ToDoubleFunction<PairMeter> sum) {
    return pairs().mapToDouble(sum).average().orElseThrow();
  }

  private Stream<PairMeter> pairs() {
    return meters.stream().flatMap(own -> own.values().stream());
  }
}
