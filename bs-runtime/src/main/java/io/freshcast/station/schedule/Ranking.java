package io.freshcast.station.schedule;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Finds the best feed without scoring them all.
 *
 * <p>Only a shortlist is scored at each decision. When it outgrows its limit, all but the leaders
 * go to sleep until the earliest time at which their scores could reach the leaders'. While no more
 * feeds wait than the limit, nobody sleeps and the choice is exact. Ties go to the lowest number.
 */
final class Ranking implements Policy {
  static final int SHORTLIST = 64;

  private static final int LEADERS = SHORTLIST / 2;

  /** Bounds the work of one decision when many sleepers are due at once. */
  private static final int MOST_WOKEN = 4 * SHORTLIST;

  private final Score score;
  private final long slotNs;
  private final int limit;
  private final List<Feed> shortlist = new ArrayList<>();
  private final Agenda<Feed> sleepers = new Agenda<>();
  private final double[] leaders = new double[LEADERS];

  Ranking(Score score, long slotNs, int limit) {
    this.score = score;
    this.slotNs = slotNs;
    this.limit = limit;
  }

  @Override
  public void consider(Feed feed) {
    if (!feed.shortlisted) {
      sleepers.cancel(feed);
      feed.shortlisted = true;
      shortlist.add(feed);
    }
  }

  @Override
  public @Nullable Feed choose(long nowNs) {
    Feed best;
    do {
      wake(nowNs);
      best = scoreShortlist(nowNs);
    } while (best == null && !sleepers.isEmpty());
    if (shortlist.size() > limit) {
      thin(nowNs);
    }
    return best;
  }

  @Override
  public boolean isEmpty() {
    return shortlist.isEmpty() && sleepers.isEmpty();
  }

  private void wake(long nowNs) {
    for (int woken = 0; woken < MOST_WOKEN && !sleepers.isEmpty(); woken++) {
      if (sleepers.nextNs() > nowNs && shortlist.size() >= LEADERS) {
        return;
      }
      consider(sleepers.first());
    }
  }

  private @Nullable Feed scoreShortlist(long nowNs) {
    Feed best = null;
    for (int i = shortlist.size() - 1; i >= 0; i--) {
      Feed feed = shortlist.get(i);
      feed.score = feed.isOpen() ? score.of(feed, nowNs) : 0;
      if (feed.score <= 0) {
        strike(i);
      } else if (best == null
          || feed.score > best.score
          || (feed.score == best.score && feed.id < best.id)) {
        best = feed;
      }
    }
    return best;
  }

  private void thin(long nowNs) {
    double bar = lowestLeader();
    for (int i = shortlist.size() - 1; i >= 0 && shortlist.size() > LEADERS; i--) {
      Feed feed = shortlist.get(i);
      if (feed.score <= bar) {
        strike(i);
        double ageNs = (double) (nowNs - feed.waitingSinceNs + slotNs);
        // The bar may be high only for a moment, so no sleep outlasts a round of all the sleepers.
        double longestNs =
            Math.max(ageNs, (double) sleepers.size() * slotNs * feed.version().slots / 4);
        double sleepNs = ageNs * Math.max(Math.sqrt(bar / feed.score) - 1, 1.0 / SHORTLIST);
        sleepers.set(feed, nowNs + 1 + (long) Math.min(sleepNs, longestNs));
      }
    }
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

  private void strike(int at) {
    shortlist.get(at).shortlisted = false;
    shortlist.set(at, shortlist.get(shortlist.size() - 1));
    shortlist.remove(shortlist.size() - 1);
  }
}
