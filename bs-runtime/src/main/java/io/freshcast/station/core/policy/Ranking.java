package io.freshcast.station.core.policy;

import io.freshcast.station.core.channel.Channel;
import io.freshcast.station.core.recovery.FeedRecovery;
import io.freshcast.station.core.state.Attachment;
import io.freshcast.station.core.state.Feed;
import io.freshcast.station.core.timer.TimerHeap;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Finds the best feed without scoring them all.
 *
 * <p>Only a shortlist is scored, once in each slot and again after an event. When it outgrows its
 * limit, all but the leaders go to sleep until the earliest time at which their scores could reach
 * the leaders'. While no more feeds wait than the limit, nobody sleeps and the choice is exact.
 * Ties go to the lowest number.
 */
final class Ranking implements Policy {
  static final int SHORTLIST = 64;

  private static final int LEADERS = SHORTLIST / 2;

  /** Bounds the work of one decision when many sleepers are due at once. */
  private static final int MOST_WOKEN = 4 * SHORTLIST;

  private static final int MOST_STEPS = 12;

  /** AoS hardly depends on an error of this share in when a feed is served. */
  private static final double LEAST_SLEEP = 1.0 / 64;

  /** How often a feed that has not changed is scored again. */
  enum Rescoring {
    /** In strict slots, where the choice is to be exact. */
    EACH_SLOT(0, 0),
    /** Where a slot is the time of a packet, which may be too short to be worth a new score. */
    NOW_AND_THEN(1_000_000, 1.0 / 256);
    private final long leastSlotNs;

    /** A score is kept for this share of the time that its feed has waited. */
    private final double kept;

    Rescoring(long leastSlotNs, double kept) {
      this.leastSlotNs = leastSlotNs;
      this.kept = kept;
    }
  }

  /** A feed's place in the ranking. */
  private static final class Candidate extends TimerHeap.Entry {
    static final Attachment<Feed, Candidate> KEY = Attachment.on(Feed.class);
    final Feed feed;
    boolean shortlisted;
    double score;
    long scoredUntilNs;

    Candidate(Feed feed) {
      this.feed = feed;
    }
  }

  private final Score score;
  private final Channel channel;
  private final Rescoring rescoring;
  private final int limit;
  private final List<Candidate> shortlist = new ArrayList<>();
  private final TimerHeap<Candidate> sleepers = new TimerHeap<>();
  private final double[] leaders = new double[LEADERS];
  private long slotNs;
  private double bestScore;
  private double runnerUpScore;

  Ranking(Score score, Channel channel, Rescoring rescoring, int limit) {
    this.rescoring = rescoring;
    this.score = score;
    this.channel = channel;
    this.limit = limit;
  }

  @Override
  public void onFeedChanged(Feed feed) {
    Candidate known = Candidate.KEY.find(feed);
    shortlist(known != null ? known : Candidate.KEY.set(feed, new Candidate(feed)));
  }

  private void shortlist(Candidate candidate) {
    candidate.scoredUntilNs = -1;
    if (!candidate.shortlisted) {
      sleepers.cancel(candidate);
      candidate.shortlisted = true;
      shortlist.add(candidate);
    }
  }

  @Override
  public @Nullable Feed choose(long nowNs) {
    slotNs = Math.max((long) channel.packetNs(), rescoring.leastSlotNs);
    Candidate best;
    do {
      wake(nowNs);
      best = scoreShortlist(nowNs);
    } while (best == null && !sleepers.isEmpty());
    if (shortlist.size() > limit) {
      sleepAllButLeaders(nowNs);
    }
    if (best == null) {
      return null;
    }
    shortlist(best); // sending will change its score
    return best.feed;
  }

  @Override
  public boolean isEmpty() {
    return shortlist.isEmpty() && sleepers.isEmpty();
  }

  /** The number of feeds to choose from. */
  int size() {
    return shortlist.size() + sleepers.size();
  }

  /** The score of the last choice. */
  double bestScore() {
    return bestScore;
  }

  /** The score of the best feed but that, or 0. */
  double runnerUpScore() {
    return runnerUpScore;
  }

  /** Drops a feed until it next changes. */
  void forget(Feed feed) {
    Candidate candidate = Candidate.KEY.get(feed);
    sleepers.cancel(candidate);
    if (candidate.shortlisted) {
      removeFromShortlist(shortlist.lastIndexOf(candidate));
    }
  }

  private void wake(long nowNs) {
    for (int woken = 0; woken < MOST_WOKEN && !sleepers.isEmpty(); woken++) {
      if (sleepers.nextNs() > nowNs && shortlist.size() >= LEADERS) {
        return;
      }
      shortlist(sleepers.first());
    }
  }

  private @Nullable Candidate scoreShortlist(long nowNs) {
    runnerUpScore = 0;
    Candidate best = null;
    long slotEndNs = (nowNs / slotNs + 1) * slotNs;
    for (int i = shortlist.size() - 1; i >= 0; i--) {
      Candidate candidate = shortlist.get(i);
      boolean open = FeedRecovery.isOpen(candidate.feed);
      if (open && candidate.scoredUntilNs <= nowNs) {
        candidate.score = score.of(candidate.feed, nowNs);
        long keptNs = (long) (rescoring.kept * (nowNs - candidate.feed.waitingSinceNs()));
        candidate.scoredUntilNs = Math.max(slotEndNs, nowNs + keptNs);
      }
      if (!open || candidate.score <= 0) {
        removeFromShortlist(i);
      } else if (best == null
          || candidate.score > best.score
          || (candidate.score == best.score && candidate.feed.id() < best.feed.id())) {
        runnerUpScore = best == null ? 0 : best.score;
        best = candidate;
      } else {
        runnerUpScore = Math.max(runnerUpScore, candidate.score);
      }
    }
    bestScore = best == null ? 0 : best.score;
    return best;
  }

  private void sleepAllButLeaders(long nowNs) {
    double bar = lowestLeader();
    for (int i = shortlist.size() - 1; i >= 0 && shortlist.size() > LEADERS; i--) {
      Candidate candidate = shortlist.get(i);
      if (candidate.score <= bar) {
        removeFromShortlist(i);
        sleepers.set(candidate, wakeNs(candidate, bar, nowNs));
      }
    }
  }

  /**
   * Steps forward to when a feed's score nears the bar. A step cannot overshoot, as no score grows
   * faster than its age squared. Looking ahead now is cheap, while the feed is in the CPU's cache.
   */
  private long wakeNs(Candidate candidate, double bar, long nowNs) {
    Feed feed = candidate.feed;
    double bornNs = (double) (feed.waitingSinceNs() - slotNs);
    // The bar may be high only for a moment, so a sleep lasts about a round of sleepers at most.
    double latestNs =
        nowNs
            + Math.max(
                nowNs - bornNs,
                sleepers.size()
                    * channel.costNs(feed.transfer().linkBytes(), feed.transfer().slots()));
    double leastNs = LEAST_SLEEP * feed.inTurn(0).aosNs(nowNs) + 1;
    double atNs = (double) nowNs;
    double ahead = candidate.score;
    for (int step = 0; step < MOST_STEPS && atNs < latestNs; step++) {
      double stepNs = (atNs - bornNs) * (Math.sqrt(bar / ahead) - 1);
      double floorNs = Math.max(leastNs, LEAST_SLEEP * (atNs - bornNs));
      atNs = Math.min(latestNs, atNs + Math.max(stepNs, floorNs));
      if (!(stepNs > floorNs)) {
        break;
      }
      ahead = score.of(feed, (long) atNs);
    }
    return Math.max((nowNs / slotNs + 1) * slotNs, (long) atNs);
  }

  /** Keeps the highest scores in descending order, by insertion, and returns the last. */
  private double lowestLeader() {
    Arrays.fill(leaders, 0);
    for (int i = 0; i < shortlist.size(); i++) {
      double next = shortlist.get(i).score;
      if (next > leaders[LEADERS - 1]) {
        int at = LEADERS - 1;
        for (; at > 0 && leaders[at - 1] < next; at--) {
          leaders[at] = leaders[at - 1];
        }
        leaders[at] = next;
      }
    }
    return leaders[LEADERS - 1];
  }

  private void removeFromShortlist(int at) {
    shortlist.get(at).shortlisted = false;
    shortlist.set(at, shortlist.get(shortlist.size() - 1));
    shortlist.remove(shortlist.size() - 1);
  }
}
