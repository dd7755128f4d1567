package io.freshcast.station.status;

import static java.util.Objects.requireNonNullElse;

import io.freshcast.station.core.CoreRunner;
import io.freshcast.station.core.StationCore;
import io.freshcast.station.core.channel.Channel;
import io.freshcast.station.core.estimate.LinkEstimate;
import io.freshcast.station.core.estimate.RateEstimate;
import io.freshcast.station.core.link.Address;
import io.freshcast.station.core.liveness.Presence;
import io.freshcast.station.core.observe.Counters;
import io.freshcast.station.core.recovery.Acks;
import io.freshcast.station.core.recovery.Belief;
import io.freshcast.station.core.recovery.UserRecovery;
import io.freshcast.station.core.session.UserSession;
import io.freshcast.station.core.state.AosCredit;
import io.freshcast.station.core.state.AosTally;
import io.freshcast.station.core.state.Feed;
import io.freshcast.station.core.state.Pair;
import io.freshcast.station.core.state.Topic;
import io.freshcast.station.core.state.User;
import io.freshcast.station.core.transfer.Transfers;
import io.freshcast.station.theory.Rates;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** One pass over the core, made in short steps so that no slot waits for it. */
final class Survey {
  private static final double WEAK_LINK = 0.5;

  /** An offered load counts as overload only while so much of the air or of the slots is in use. */
  private static final double BUSY = 0.5;

  private static final int PACKETS_TO_JUDGE = 50;

  final Map<String, UserStatus> users = new HashMap<>();

  /** The pairs whose user is online, if the paper's model fits them all. */
  final List<Rates> model = new ArrayList<>();

  List<TopicStatus> busiestTopics = List.of();
  boolean fitsTheModel = true;
  int turnedAway;
  double offeredLoad;

  double seconds;
  double aosSeconds;
  double aosIntegral;
  long slotsUsed;

  /** The slot thread only appends to these. Growing a hash map would hold it up. */
  private final List<UserStatus> described = new ArrayList<>();

  private final List<Map.Entry<String, Double>> rates = new ArrayList<>();
  private final BusiestTopics busiest = new BusiestTopics();
  private final AosCredit credits = new AosCredit();
  private final Map<Counters.Use, Long> linkBytes = new EnumMap<>(Counters.Use.class);
  private @Nullable Double bitsPerSecond;
  private double queueDelaySeconds;
  private boolean contended;
  boolean waitsForDutyCycle;
  private double keepAliveSeconds;
  private final long slotNs;
  private final Baseline baseline;
  private final Map<String, Counters.Refusal> refusals;

  Survey(long slotNs, Baseline baseline, Map<String, Counters.Refusal> refusals) {
    this.refusals = refusals;
    this.slotNs = slotNs;
    this.baseline = baseline;
  }

  Baseline asBaseline() {
    return new Baseline(
        seconds,
        new Baseline.Totals(aosIntegral, (double) slotsUsed),
        described.stream()
            .collect(
                Collectors.toMap(
                    UserStatus::name,
                    user -> new Baseline.Totals(user.aosIntegral(), user.slots()))),
        linkBytes);
  }

  void take(CoreRunner slots, Counters counters) {
    Channel channel = slots.ask(StationCore::channel);
    Transfers transfers = slots.ask(StationCore::transfers);
    slots.visit(
        slots.ask(StationCore::topics), topic -> visit(topic, transfers, channel, slots.nowNs()));
    StationCore station = slots.ask(core -> core); // it is used only on its own thread, in visits
    slots.visit(
        slots.ask(StationCore::sessions),
        session -> described.add(describe(station, session, slots.nowNs())));
    busiestTopics = busiest.describe(slots, slotNs);
    described.forEach(user -> users.put(user.name(), user));

    slots.ask(
        core -> {
          long nowNs = slots.nowNs();
          seconds = nowNs / 1e9;
          aosSeconds = core.aos().meanSeconds(credits, nowNs);
          aosIntegral = core.aos().integral(credits, nowNs);
          slotsUsed = counters.get(Counters.Count.SLOTS_USED);
          Stream.of(Counters.Use.values()).forEach(use -> linkBytes.put(use, counters.get(use)));
          bitsPerSecond = channel.isMeasured() ? 8e9 / channel.nsPerByte() : null;
          queueDelaySeconds = channel.queueDelayNs() / 1e9;
          contended = channel.isContended();
          waitsForDutyCycle = core.waitsForDutyCycle();
          keepAliveSeconds = core.keepAliveNs() / 1e9;
          return core;
        });
  }

  ChannelStatus channel() {
    double total = Stream.of(Counters.Use.values()).mapToDouble(this::bytesPerSecond).sum();
    ToDoubleFunction<Counters.Use> share = use -> total == 0 ? 0 : bytesPerSecond(use) / total;
    Double busy = bitsPerSecond == null ? null : Math.min(1, 8 * total / bitsPerSecond);
    return new ChannelStatus(
        bitsPerSecond,
        queueDelaySeconds,
        busy,
        share.applyAsDouble(Counters.Use.VALUES),
        share.applyAsDouble(Counters.Use.REPEATS),
        share.applyAsDouble(Counters.Use.ACKS),
        share.applyAsDouble(Counters.Use.CONTROL),
        waitsForDutyCycle
            || (offeredLoad > 1 && Math.max(slotShare(), requireNonNullElse(busy, 0.0)) > BUSY),
        contended,
        keepAliveSeconds);
  }

  /** The λ of each topic that has one. */
  Map<String, Double> lambdas() {
    return rates.stream().collect(Collectors.toMap(Map.Entry::getKey, Map.Entry::getValue));
  }

  double recentAosSeconds() {
    return baseline.perSecond(aosIntegral, baseline.station().aosIntegral(), seconds);
  }

  double slotShare() {
    return Math.min(
        1,
        baseline.perSecond((double) slotsUsed, baseline.station().slots(), seconds) * slotNs / 1e9);
  }

  UserStatus describe(StationCore core, UserSession session, long nowNs) {
    User user = session.user();
    LinkEstimate link = LinkEstimate.of(user);
    UserRecovery recovery = UserRecovery.of(user);
    double lambdas = 0;
    int topics = user.isSummarised() ? user.topics() : 0;
    Counters.Refusal refusal = null;
    for (Pair pair : user.pairs()) {
      double lambda = RateEstimate.of(pair.topic()).lambda(nowNs / slotNs);
      lambdas += lambda;
      topics += pair.isSettledDeletion() ? 0 : 1;
      if (pair.topic().isOutdated()) {
        refusal = refusals.getOrDefault(pair.topic().name(), refusal);
      }
      if (user.isOnline() && fitsTheModel) {
        model.add(new Rates(lambda, link.p()));
      }
    }

    Baseline.Totals before = baseline.of(user.name());
    AosTally aos = user.aos();
    AosCredit credit = Belief.creditOf(user, nowNs);
    if (user.isOnline()) {
      credits.add(credit);
    }
    boolean isTurnedAway = core.isTurnedAway(session, nowNs);
    turnedAway += isTurnedAway ? 1 : 0;
    Address address = session.address();
    boolean asleep = Presence.of(user).state() == Presence.State.ASLEEP;
    return new UserStatus(
        user.name(),
        user.isOnline() || asleep,
        asleep,
        isTurnedAway ? "refused: limits.max-pairs" : why(session, topics, refusal, nowNs),
        aos.meanSeconds(credit, nowNs),
        baseline.perSecond(aos.integral(credit, nowNs), before.aosIntegral(), nowNs / 1e9),
        aos.integral(credit, nowNs),
        topics,
        user.isSummarised() && aos.stale() > 0 ? topics : aos.stale(),
        user.profile().weight(),
        link.p(),
        lambdas / Math.max(1, aos.pairs()),
        Acks.of(user).lostShare(link),
        recovery.roundTripNs() / 1e9,
        recovery.packets(),
        user.slots(),
        baseline.perSecond(user.slots(), before.slots(), nowNs / 1e9) * slotNs / 1e9,
        session.joins(),
        address == null ? null : address.toString(),
        session.joins() == 0 ? null : (nowNs - Presence.of(user).heardNs()) / 1e9);
  }

  private double bytesPerSecond(Counters.Use use) {
    return baseline.perSecond(
        (double) linkBytes.getOrDefault(use, 0L),
        (double) baseline.linkBytes().getOrDefault(use, 0L),
        seconds);
  }

  private void visit(Topic topic, Transfers transfers, Channel channel, long nowNs) {
    double lambda = RateEstimate.of(topic).lambda(nowNs / slotNs);
    busiest.consider(topic, nowNs);
    offeredLoad += lambda * sendingsPerChange(topic) * transfers.costNs(topic, channel) / slotNs;
    // The paper's model has no packet that serves two users.
    boolean isShared = topic.feedCount() > 0 && topic.feeds().get(0).audienceSize() > 1;
    fitsTheModel &=
        !isShared && transfers.fitsTheModel(topic.latest().size(), topic.latest().expires());
    if (RateEstimate.of(topic).isKnown()) {
      rates.add(Map.entry(topic.name(), lambda));
    }
  }

  /** How often one change is sent to reach each feed's weakest user that is online. */
  private static double sendingsPerChange(Topic topic) {
    double packets = 0;
    for (Feed feed : topic.feeds()) {
      double most = 0;
      for (int i = 0; i < feed.audienceSize(); i++) {
        User user = feed.pair(i).user();
        most = Math.max(most, user.isOnline() ? 1 / LinkEstimate.of(user).p() : 0);
      }
      packets += most;
    }
    return packets;
  }

  private static String why(
      UserSession session, int topics, Counters.@Nullable Refusal refusal, long nowNs) {
    if (session.keepsRejoining(nowNs)) {
      return "keeps rejoining";
    }
    User user = session.user();
    LinkEstimate link = LinkEstimate.of(user);
    return switch (Presence.of(user).state()) {
      case AWAY -> session.joins() == 0 ? "has not joined" : "has left";
      case SILENT -> "has gone silent";
      case ASLEEP -> "";
      case OVERDUE -> "has missed its time to wake";
      case DEAF -> Presence.of(user).speaksButMisses() ? "hears no values" : "does not answer";
      case ONLINE -> {
        if (refusal != null) {
          yield refusal == Counters.Refusal.TOO_LARGE
              ? "a value was too large"
              : "a value found no room";
        } else if (topics == 0) {
          yield "none of its topics has a value";
        } else if (UserRecovery.of(user).packets() >= PACKETS_TO_JUDGE && link.p() < WEAK_LINK) {
          yield "weak link";
        }
        yield Acks.of(user).lostShare(link) > 1 - WEAK_LINK ? "its ACKs get lost" : "";
      }
    };
  }
}
