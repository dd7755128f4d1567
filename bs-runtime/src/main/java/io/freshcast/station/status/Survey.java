package io.freshcast.station.status;

import io.freshcast.input.Addresses;
import io.freshcast.station.cell.Counters;
import io.freshcast.station.cell.StationCore;
import io.freshcast.station.cell.UserSession;
import io.freshcast.station.schedule.AosTally;
import io.freshcast.station.schedule.Pair;
import io.freshcast.station.schedule.Topic;
import io.freshcast.station.schedule.User;
import io.freshcast.station.theory.Rates;
import io.freshcast.station.udp.SlotLoop;
import java.net.InetSocketAddress;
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

  void take(SlotLoop slots, Counters counters) {
    slots.visit(slots.ask(StationCore::sources), source -> visit(source, slots.nowNs()));
    slots.visit(
        slots.ask(StationCore::members), member -> described.add(describe(member, slots.nowNs())));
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

  UserStatus describe(UserSession member, long nowNs) {
    User receiver = member.receiver();
    double lambdas = 0;
    int topics = 0;
    for (Pair interest : receiver.interests()) {
      double lambda = interest.source().lambda(nowNs / slotNs);
      lambdas += lambda;
      topics += interest.isSettledDeletion() ? 0 : 1;
      if (receiver.isOnline() && fitsTheModel) {
        model.add(new Rates(lambda, receiver.successProbability()));
      }
    }

    Baseline.Totals before = baseline.of(receiver.name());
    AosTally aos = receiver.aos();
    InetSocketAddress address = member.address();
    return new UserStatus(
        receiver.name(),
        receiver.isOnline(),
        why(member, topics, nowNs),
        aos.meanSeconds(nowNs),
        baseline.perSecond(aos.integral(nowNs), before.aosIntegral(), nowNs / 1e9),
        aos.integral(nowNs),
        topics,
        aos.stale(),
        receiver.weight(),
        receiver.successProbability(),
        lambdas / Math.max(1, aos.pairs()),
        receiver.lateAckShare(),
        receiver.roundTripNs() / 1e9,
        receiver.packets(),
        receiver.slots(),
        baseline.perSecond(receiver.slots(), before.slots(), nowNs / 1e9) * slotNs / 1e9,
        member.joins(),
        address == null ? null : Addresses.text(address),
        member.joins() == 0 ? null : (nowNs - receiver.heardNs()) / 1e9);
  }

  private void visit(Topic source, long nowNs) {
    double lambda = source.lambda(nowNs / slotNs);
    offeredLoad += lambda * source.slotsPerChange();
    fitsTheModel &= source.fitsTheModel();
    if (source.hasRate()) {
      rates.add(Map.entry(source.topic(), lambda));
    }
  }

  private static String why(UserSession member, int topics, long nowNs) {
    if (member.keepsRejoining(nowNs)) {
      return "keeps rejoining";
    }
    User receiver = member.receiver();
    return switch (receiver.state()) {
      case AWAY -> member.joins() == 0 ? "has not joined" : "has left";
      case SILENT -> "has gone silent";
      case DEAF -> "hears no values";
      case ONLINE -> {
        if (topics == 0) {
          yield "none of its topics has a value";
        } else if (receiver.packets() >= PACKETS_TO_JUDGE
            && receiver.successProbability() < WEAK_LINK) {
          yield "weak link";
        }
        yield receiver.lateAckShare() > 1 - WEAK_LINK ? "its ACKs get lost" : "";
      }
    };
  }
}
