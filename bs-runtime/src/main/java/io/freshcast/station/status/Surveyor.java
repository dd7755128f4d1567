package io.freshcast.station.status;

import io.freshcast.input.Quantities;
import io.freshcast.modem.ModemSettings;
import io.freshcast.platform.BuildStamp;
import io.freshcast.station.config.Config;
import io.freshcast.station.core.CoreRunner;
import io.freshcast.station.core.StationCore;
import io.freshcast.station.core.budget.Ceiling;
import io.freshcast.station.core.estimate.RateEstimate;
import io.freshcast.station.core.observe.Counters;
import io.freshcast.station.core.recovery.Belief;
import io.freshcast.station.core.state.Topic;
import io.freshcast.station.core.state.User;
import io.freshcast.station.theory.Bounds;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Takes surveys on behalf of any thread but the slot thread, and shares recent ones. */
public final class Surveyor {
  public static final Duration BASELINE_INTERVAL = Duration.ofSeconds(10);

  /**
   * The bound takes a while to work out and moves slowly, so it is kept this long for each pair.
   */
  private static final long BOUND_AGE_PER_PAIR_NS = 1_000_000;

  private final Config config;
  private final CoreRunner slots;
  private final Counters counters;
  private final Supplier<Health> health;
  private Baseline baseline = Baseline.START;
  private Baseline nextBaseline = Baseline.START;
  private @Nullable Picture latest;
  private double boundSeconds;
  private long boundUntilNs;

  /** A survey, summed up. */
  public record Picture(Summary summary, Map<String, UserStatus> users, long takenNs) {}

  /** What a survey found that is worth keeping: the users by name, and λ by topic. */
  public record Findings(Map<String, UserStatus> users, Map<String, Double> lambdas) {}

  public Surveyor(Config config, CoreRunner slots, Counters counters, Supplier<Health> health) {
    this.config = config;
    this.slots = slots;
    this.counters = counters;
    this.health = health;
  }

  public Health health() {
    return health.get();
  }

  /** Returns a picture that is no older than {@code maxAge}. */
  public synchronized Picture picture(Duration maxAge) {
    if (latest == null || slots.nowNs() - latest.takenNs() >= maxAge.toNanos()) {
      Survey survey = survey();
      latest = new Picture(summarise(survey), survey.users, slots.nowNs());
    }
    return latest;
  }

  /** Moves on the window that recent figures cover, and returns what has been learnt. */
  public synchronized Findings advanceBaseline() {
    Survey survey = survey();
    baseline = nextBaseline;
    nextBaseline = survey.asBaseline();
    return new Findings(survey.users, survey.lambdas());
  }

  public synchronized @Nullable UserDetail detail(String name) {
    Map<String, Counters.Refusal> refusals = health().refusals();
    long slotNs = config.ceiling().slotNs();
    List<UserDetail.Topic> topics = new ArrayList<>();
    UserDetail whole =
        slots
            .ask(
                core ->
                    Optional.ofNullable(core.session(name))
                        .map(
                            session -> {
                              long nowNs = slots.nowNs();
                              topics.addAll(topicsOf(session.user(), core, slotNs, nowNs));
                              return new UserDetail(
                                  new Survey(slotNs, baseline, refusals)
                                      .describe(core, session, nowNs),
                                  session.settings().topics(),
                                  topics);
                            }))
            .orElse(null);
    topics.sort(
        Comparator.comparingDouble((UserDetail.Topic topic) -> -topic.aosSeconds())
            .thenComparing(UserDetail.Topic::topic));
    topics.subList(Math.min(topics.size(), UserDetail.MAX_TOPICS), topics.size()).clear();
    return whole;
  }

  private static List<UserDetail.Topic> topicsOf(
      User user, StationCore core, long slotNs, long nowNs) {
    if (user.isSummarised()) {
      return core.topicsOf(user).stream()
          .map(topic -> describe(topic, (double) user.summaryAosNs(nowNs), 0, nowNs / slotNs))
          .toList();
    }
    Belief belief = new Belief();
    return user.pairs().stream()
        .map(
            pair ->
                describe(
                    pair.topic(), belief.aosNs(pair, nowNs), pair.heldVersion(), nowNs / slotNs))
        .toList();
  }

  private static UserDetail.Topic describe(Topic topic, double aosNs, long heldVersion, long slot) {
    return new UserDetail.Topic(
        topic.name(),
        aosNs / 1e9,
        topic.version(),
        heldVersion,
        topic.size(),
        RateEstimate.of(topic).lambda(slot));
  }

  private Survey survey() {
    Survey survey = new Survey(config.ceiling().slotNs(), baseline, health().refusals());
    survey.take(slots, counters);
    return survey;
  }

  private Summary summarise(Survey survey) {
    Health outside = health();
    List<String> problems = new ArrayList<>();
    if (outside.brokerProblem() != null) {
      problems.add(
          "The broker is down or refusing ("
              + outside.brokerProblem()
              + "). Users keep the values held.");
    }
    if (outside.storeProblem() != null) {
      problems.add(
          "The store cannot be written (" + outside.storeProblem() + "). Values are still served.");
    }
    if (survey.turnedAway > 0) {
      problems.add(
          "The station refuses "
              + Quantities.count(survey.turnedAway, "user")
              + ": the connected users and their topics would exceed limits.max-pairs, "
              + config.maxPairs()
              + ".");
    }
    ChannelStatus channel = survey.channel();
    if (channel.contended()) {
      problems.add("Other traffic keeps the channel's queue full, so values arrive late.");
    }
    if (survey.waitsForDutyCycle) {
      problems.add("Frames wait for the duty cycle. What is left of it is spread over the hour.");
    }
    if (channel.full() && survey.offeredLoad > 1) {
      problems.add(
          String.format(
              Locale.ROOT,
              "The link is overloaded: sending every change would take %.1f times its capacity, so"
                  + " users skip to the latest values.",
              survey.offeredLoad));
    }
    problems.addAll(outside.notices());
    return new Summary(
        BuildStamp.CURRENT.version(),
        survey.seconds,
        config.policy().toString(),
        config.ceiling().slotNs() / 1e9,
        survey.aosSeconds,
        survey.recentAosSeconds(),
        survey.aosIntegral,
        boundSeconds(survey),
        survey.offeredLoad,
        survey.slotsUsed,
        survey.slotShare(),
        channel,
        modem(),
        survey.users.size(),
        (int) survey.users.values().stream().filter(UserStatus::online).count(),
        (int) survey.users.values().stream().filter(UserStatus::asleep).count(),
        outside.topics(),
        outside.storedBytes(),
        outside.brokerProblem() == null,
        outside.storeProblem() == null,
        problems,
        survey.busiestTopics);
  }

  private @Nullable ModemStatus modem() {
    ModemSettings modem = config.modem();
    return modem == null
        ? null
        : slots.ask(
            core ->
                ModemStatus.of(modem.device().toString(), core.link(), counters, slots.nowNs()));
  }

  private @Nullable Double boundSeconds(Survey survey) {
    Ceiling ceiling = config.ceiling();
    if (!survey.fitsTheModel
        || survey.model.isEmpty()
        || ceiling.countsBytes()
        || config.link().isModem()
        || !ceiling.isSet()) {
      return null;
    }
    if (slots.nowNs() >= boundUntilNs) {
      boundSeconds =
          Bounds.overTime(survey.model, ceiling.packetsPerSlot(), config.strictSlots())
              * ceiling.slotNs()
              / 1e9;
      boundUntilNs = slots.nowNs() + BOUND_AGE_PER_PAIR_NS * survey.model.size();
    }
    return boundSeconds;
  }
}
