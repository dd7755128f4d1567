package io.freshcast.station.status;

import io.freshcast.station.core.CoreRunner;
import io.freshcast.station.core.estimate.RateEstimate;
import io.freshcast.station.core.recovery.Belief;
import io.freshcast.station.core.roster.TopicSettings;
import io.freshcast.station.core.state.Feed;
import io.freshcast.station.core.state.Topic;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.PriorityQueue;
import java.util.stream.IntStream;

/** Picks the topics that take the most air out of a survey, in bounded memory. */
final class BusiestTopics {
  private static final int SHOWN = 10;

  /** Of a larger audience, so many give the AoS. */
  private static final int SAMPLE = 256;

  private record Candidate(Topic topic, double airShare) {}

  private final PriorityQueue<Candidate> leaders =
      new PriorityQueue<>(Comparator.comparingDouble(Candidate::airShare));

  void consider(Topic topic, long nowNs) {
    double share = topic.airShare(nowNs);
    if (share > (leaders.size() < SHOWN ? 0 : leaders.element().airShare())) {
      leaders.add(new Candidate(topic, share));
    }
    if (leaders.size() > SHOWN) {
      leaders.remove();
    }
  }

  /** The busiest first. */
  List<TopicStatus> describe(CoreRunner slots, long slotNs) {
    List<TopicStatus> described = new ArrayList<>();
    slots.visit(
        List.copyOf(leaders), leader -> described.add(describe(leader, slotNs, slots.nowNs())));
    described.sort(Comparator.comparingDouble(TopicStatus::airShare).reversed());
    return described;
  }

  private static TopicStatus describe(Candidate leader, long slotNs, long nowNs) {
    Topic topic = leader.topic();
    TopicSettings settings = topic.settings();
    List<Feed> feeds = topic.feeds();
    int users = feeds.size() == 1 ? feeds.get(0).audienceSize() : feeds.size();
    Belief belief = new Belief();
    double aosNs =
        IntStream.iterate(0, i -> i < users, i -> i + 1 + users / SAMPLE)
            .mapToObj(i -> feeds.size() == 1 ? feeds.get(0).pair(i) : feeds.get(i).pair(0))
            .filter(pair -> pair.user().isOnline())
            .mapToDouble(pair -> belief.aosNs(pair, nowNs))
            .average()
            .orElse(0);
    return new TopicStatus(
        topic.name(),
        leader.airShare(),
        RateEstimate.of(topic).lambda(nowNs / slotNs) * 1e9 / slotNs,
        topic.size(),
        topic.users().size(),
        aosNs / 1e9,
        settings.weight(),
        settings.lifetimeMs() == TopicSettings.FOR_EVER ? null : settings.lifetimeMs() / 1e3,
        List.copyOf(settings.ignoredFields()),
        settings.rules());
  }
}
