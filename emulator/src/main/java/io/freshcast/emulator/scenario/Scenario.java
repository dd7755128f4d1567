package io.freshcast.emulator.scenario;

import io.freshcast.emulator.link.Conditions;
import io.freshcast.emulator.link.Loss;
import io.freshcast.emulator.link.Medium;
import io.freshcast.emulator.link.Modems;
import io.freshcast.input.BadInput;
import io.freshcast.protocol.Wire;
import io.freshcast.station.config.Config;
import io.freshcast.station.config.Section;
import io.freshcast.station.config.UdpConfig;
import io.freshcast.station.core.budget.Ceiling;
import io.freshcast.station.core.link.LinkParameters;
import io.freshcast.station.core.policy.PolicyName;
import io.freshcast.station.core.roster.Profile;
import io.freshcast.station.core.transfer.Transfers;
import io.freshcast.station.core.v1.Version1Format;
import io.freshcast.station.theory.Bounds;
import io.freshcast.station.theory.Mdp;
import io.freshcast.station.theory.Rates;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * A cell to try policies on.
 *
 * @param ceiling has the slot in which the scenario counts, even if it sets no limit
 * @param stationKnowsRates whether {@code whittle} is told λ and p. Other policies always are.
 * @param settings the file's top-level keys as they apply, for reports
 */
public record Scenario(
    Ceiling ceiling,
    boolean strictSlots,
    boolean broadcast,
    Medium.Settings medium,
    boolean stationKnowsRates,
    Mdp.Options mdp,
    List<Topic> topics,
    List<User> users,
    Map<String, @Nullable String> settings) {
  /** A source, whose values have {@code size} bytes. */
  public record Topic(String name, Traffic traffic, int size) {}

  /**
   * A receiver.
   *
   * @param topics by their place in the scenario's list
   * @param measured false for one that falls silent for good
   */
  public record User(
      String name, List<Integer> topics, double weight, Conditions link, boolean measured) {
    public double p(long timeNs) {
      return Math.max(1e-9, link.downlink().success().known(timeNs));
    }
  }

  /** The paper's model: a topic for each user, and nothing else in the way. */
  public static Scenario ideal(List<Rates> rates, boolean stationKnowsRates) {
    String users =
        rates.stream()
            .map(
                user ->
                    "  - {update-probability: "
                        + user.lambda()
                        + ", success-probability: "
                        + user.p()
                        + "}\n")
            .collect(Collectors.joining());
    return parse("station-knows-rates: " + stationKnowsRates + "\nusers:\n" + users);
  }

  public static Scenario parse(String yaml) {
    return ScenarioReader.read(Section.parse(Path.of("scenario.yaml"), yaml), Recordings.NONE);
  }

  public static Scenario read(Path file, Recordings recordings) {
    return ScenarioReader.read(Section.read(file), recordings);
  }

  public Scenario withMdp(Mdp.Options options) {
    return new Scenario(
        ceiling,
        strictSlots,
        broadcast,
        medium,
        stationKnowsRates,
        options,
        topics,
        users,
        settings);
  }

  /** The station's own slot and ceiling. With no ceiling it has no use for the scenario's slot. */
  public Ceiling stationCeiling() {
    return ceiling.isSet() ? ceiling : Config.NO_CEILING;
  }

  public LinkParameters link() {
    return medium instanceof Modems.Frequency modems
        ? LinkParameters.ofModem(modems.radio())
        : UdpConfig.link(Wire.DEFAULT_DATAGRAM_BYTES);
  }

  /** What the station is told of a user. It takes one λ for each, so several topics' are learnt. */
  public Profile profile(User user, PolicyName policy) {
    double slots = (double) stationCeiling().slotNs() / ceiling.slotNs();
    Double lambda = user.topics().size() == 1 ? Math.min(1, lambda(user, 0) * slots) : null;
    return isTold(policy)
        ? new Profile(user.weight(), user.p(0), lambda, /* pinned= */ true)
        : new Profile(user.weight(), null, null, /* pinned= */ false);
  }

  /** Who wants each topic that anyone does. Both go by their place in the lists. */
  public Map<Integer, List<Integer>> audiences() {
    Map<Integer, List<Integer>> audiences = new TreeMap<>();
    for (int n = 0; n < users.size(); n++) {
      for (int topic : users.get(n).topics()) {
        audiences.computeIfAbsent(topic, unused -> new ArrayList<>()).add(n);
      }
    }
    return audiences;
  }

  public boolean isTold(PolicyName policy) {
    return stationKnowsRates || policy != PolicyName.WHITTLE;
  }

  /**
   * Both lower bounds, over the users that are measured, or null where their model does not fit.
   */
  public @Nullable Bounds bounds() {
    List<Rates> model = model();
    return model.isEmpty() || !strictSlots ? null : Bounds.of(model, ceiling.packetsPerSlot());
  }

  /** The bound on AoS averaged over time, or null where its model does not fit. */
  public @Nullable Double boundSeconds() {
    List<Rates> model = model();
    return model.isEmpty()
        ? null
        : Bounds.overTime(model, ceiling.packetsPerSlot(), strictSlots) * ceiling.slotNs() / 1e9;
  }

  private List<Rates> model() {
    List<User> measured = users.stream().filter(User::measured).toList();
    boolean memoryless =
        measured.stream()
                .allMatch(
                    user ->
                        user.link().downlink() instanceof Loss.Bernoulli loss
                            && loss.success().isConstant())
            && topics.stream()
                .allMatch(
                    topic ->
                        topic.traffic() instanceof Traffic.Bernoulli traffic
                            && traffic.lambda().isConstant());
    return memoryless && isOneToOne() ? rates(measured) : List.of();
  }

  /** Whether the policy {@code mdp} can be solved for it. */
  public boolean suitsMdp() {
    try {
      checkMdp();
      return true;
    } catch (BadInput e) {
      return false;
    }
  }

  /** Throws at once if the policy {@code mdp} cannot be solved for it. */
  public void checkMdp() {
    if (!isOneToOne()
        || ceiling.packetsPerSlot() > 1
        || users.stream().anyMatch(user -> user.weight() != 1)) {
      throw new BadInput(
          "the policy mdp needs one packet a slot, no weights, and one small topic of its own for"
              + " each user");
    }
    mdp.states(users.size());
  }

  public Mdp solveMdp() {
    checkMdp();
    return new Mdp(rates(users), mdp);
  }

  /** Whether each user has one topic, which is its own and takes one packet. */
  public boolean isOneToOne() {
    Transfers transfers = new Transfers(new Version1Format(link()), ceiling, link());
    return ceiling.isSet()
        && !ceiling.countsBytes()
        && users.stream()
            .allMatch(
                user ->
                    user.topics().size() == 1
                        && transfers.fitsTheModel(
                            topics.get(user.topics().get(0)).size(), /* expires= */ false))
        && users.stream().map(User::topics).distinct().count() == users.size();
  }

  /** The λ of a user's first topic. */
  public double lambda(User user, long timeNs) {
    return topics.get(user.topics().get(0)).traffic().lambda().known(timeNs);
  }

  private List<Rates> rates(List<User> some) {
    return some.stream().map(user -> new Rates(lambda(user, 0), user.p(0))).toList();
  }
}
