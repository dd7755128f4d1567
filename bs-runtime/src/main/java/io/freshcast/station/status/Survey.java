package io.freshcast.station.status;

import io.freshcast.station.core.CoreRunner;
import io.freshcast.station.core.StationCore;
import io.freshcast.station.core.estimate.LinkEstimate;
import io.freshcast.station.core.estimate.RateEstimate;
import io.freshcast.station.core.link.Address;
import io.freshcast.station.core.liveness.Presence;
import io.freshcast.station.core.observe.Counters;
import io.freshcast.station.core.recovery.UserRecovery;
import io.freshcast.station.core.session.UserSession;
import io.freshcast.station.core.state.AosTally;
import io.freshcast.station.core.state.Feed;
import io.freshcast.station.core.state.Pair;
import io.freshcast.station.core.state.Topic;
import io.freshcast.station.core.state.User;
import io.freshcast.station.theory.Rates;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/** One pass over the core, made in short steps so that no slot waits for it. */
final class Survey {
  private static final double WEAK_LINK = 0.5;
  private static final int PACKETS_TO_JUDGE = 50;

  final Map<String, UserStatus> users = new HashMap<>();

  /** The pairs whose user is online, if the paper's model fits them all. */
  final List<Rates> model = new ArrayList<>();

  boolean fitsTheModel = true;
  double offeredLoad;
  double seconds;
  double aosSeconds;
  double aosIntegral;
  long slotsUsed;

  /** The slot thread only appends to these. Growing a hash map would hold it up. */
  private final List<UserStatus> described = new ArrayList<>();

  private final List<Map.Entry<String, Double>> rates = new ArrayList<>();
  private final long slotNs;
  private final Baseline baseline;

  Survey(long slotNs, Baseline baseline) {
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
                    user -> new Baseline.Totals(user.aosIntegral(), user.slots()))));
  }

  void take(CoreRunner slots, Counters counters) {
    slots.visit(slots.ask(StationCore::topics), topic -> visit(topic, slots.nowNs()));
    slots.visit(
        slots.ask(StationCore::sessions),
        session -> described.add(describe(session, slots.nowNs())));
    described.forEach(user -> users.put(user.name(), user));

    slots.ask(
        core -> {
          long nowNs = slots.nowNs();
          seconds = nowNs / 1e9;
          aosSeconds = core.aos().meanSeconds(nowNs);
          aosIntegral = core.aos().integral(nowNs);
          slotsUsed = counters.get(Counters.Count.SLOTS_USED);
          return core;
        });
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

  UserStatus describe(UserSession session, long nowNs) {
    User user = session.user();
    LinkEstimate link = LinkEstimate.of(user);
    UserRecovery recovery = UserRecovery.of(user);
    double lambdas = 0;
    int topics = 0;
    for (Pair pair : user.pairs()) {
      double lambda = RateEstimate.of(pair.topic()).lambda(nowNs / slotNs);
      lambdas += lambda;
      topics += pair.isSettledDeletion() ? 0 : 1;
      if (user.isOnline() && fitsTheModel) {
        model.add(new Rates(lambda, link.p()));
      }
    }

    Baseline.Totals before = baseline.of(user.name());
    AosTally aos = user.aos();
    Address address = session.address();
    return new UserStatus(
        user.name(),
        user.isOnline(),
        why(session, topics, nowNs),
        aos.meanSeconds(nowNs),
        baseline.perSecond(aos.integral(nowNs), before.aosIntegral(), nowNs / 1e9),
        aos.integral(nowNs),
        topics,
        aos.stale(),
        user.profile().weight(),
        link.p(),
        lambdas / Math.max(1, aos.pairs()),
        link.lateAckShare(),
        recovery.roundTripNs() / 1e9,
        recovery.packets(),
        user.slots(),
        baseline.perSecond(user.slots(), before.slots(), nowNs / 1e9) * slotNs / 1e9,
        session.joins(),
        address == null ? null : address.toString(),
        session.joins() == 0 ? null : (nowNs - Presence.of(user).heardNs()) / 1e9);
  }

  private void visit(Topic topic, long nowNs) {
    double lambda = RateEstimate.of(topic).lambda(nowNs / slotNs);
    offeredLoad += lambda * slotsPerChange(topic);
    // The paper's model has values of one packet, and no packet that serves two users.
    fitsTheModel &=
        topic.latestVersion().fragments() == 1
            && (topic.feeds().isEmpty() || topic.feeds().get(0).audienceSize() == 1);
    if (RateEstimate.of(topic).isKnown()) {
      rates.add(Map.entry(topic.name(), lambda));
    }
  }

  /** The airtime that one change takes to reach each feed's weakest user that is online. */
  private static double slotsPerChange(Topic topic) {
    double packets = 0;
    for (Feed feed : topic.feeds()) {
      double most = 0;
      for (int i = 0; i < feed.audienceSize(); i++) {
        User user = feed.pair(i).user();
        most = Math.max(most, user.isOnline() ? 1 / LinkEstimate.of(user).p() : 0);
      }
      packets += most;
    }
    return packets * topic.latestVersion().slots();
  }

  private static String why(UserSession session, int topics, long nowNs) {
    if (session.keepsRejoining(nowNs)) {
      return "keeps rejoining";
    }
    User user = session.user();
    LinkEstimate link = LinkEstimate.of(user);
    return switch (Presence.of(user).state()) {
      case AWAY -> session.joins() == 0 ? "has not joined" : "has left";
      case SILENT -> "has gone silent";
      case DEAF -> "hears no values";
      case ONLINE -> {
        if (topics == 0) {
          yield "none of its topics has a value";
        } else if (UserRecovery.of(user).packets() >= PACKETS_TO_JUDGE && link.p() < WEAK_LINK) {
          yield "weak link";
        }
        yield link.lateAckShare() > 1 - WEAK_LINK ? "its ACKs get lost" : "";
      }
    };
  }
}
