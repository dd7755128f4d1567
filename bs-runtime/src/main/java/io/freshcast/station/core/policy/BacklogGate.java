package io.freshcast.station.core.policy;

import io.freshcast.station.core.recovery.FeedRecovery;
import io.freshcast.station.core.recovery.PairRecovery;
import io.freshcast.station.core.state.Attachment;
import io.freshcast.station.core.state.Feed;
import io.freshcast.station.core.state.Pair;
import java.util.ArrayDeque;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * Lets live changes overtake a <i>backlog</i>: the old values that a user with many topics lacks
 * when it arrives. They have been out of date for long, so by the index alone they would all go
 * first. Here they are shown to the policy one at a time, heaviest first: whenever it has nothing
 * else to send, and after every few live packets, so that the backlog ends under any load.
 */
final class BacklogGate implements Policy {
  /** A user with no more topics than this holds nobody up for long. */
  private static final int FEW_TOPICS = 16;

  private static final int LIVE_PACKETS_FOR_EACH = 2;

  /** Of a larger audience, so many decide whether a feed is backlog. */
  private static final int SAMPLE = 8;

  private static final class Place {
    static final Attachment<Feed, Place> KEY = Attachment.on(Feed.class, Place::new);
    boolean inLine;
    boolean admitted;
  }

  private final Policy policy;

  /** The feeds in line, by weight. One that has changed since is passed over. */
  private final TreeMap<Double, ArrayDeque<Feed>> lines = new TreeMap<>();

  /**
   * The live packets sent since a backlog feed was last let in. A choice that is not sent does not
   * count.
   */
  private int livePackets;

  BacklogGate(Policy policy) {
    this.policy = policy;
  }

  @Override
  public void onFeedChanged(Feed feed) {
    if (!isBacklog(feed)) {
      policy.onFeedChanged(feed);
      return;
    }
    Place place = Place.KEY.get(feed);
    // It stays admitted while its packets are on their way, and may be lost.
    place.admitted &= PairRecovery.of(feed.inTurn(0)).hasBeenTried();
    if (place.admitted) {
      policy.onFeedChanged(feed);
    } else if (!place.inLine) {
      place.inLine = true;
      lines.computeIfAbsent(feed.inTurn(0).weight(), unused -> new ArrayDeque<>()).add(feed);
    }
  }

  @Override
  public boolean isEmpty() {
    return lines.isEmpty() && policy.isEmpty();
  }

  @Override
  public @Nullable Feed choose(long nowNs) {
    if (livePackets >= LIVE_PACKETS_FOR_EACH) {
      admit();
    }
    Feed feed = policy.choose(nowNs);
    // A repeat of the backlog is most likely needless, so it must compete with the next in line.
    if (feed != null && feed.transfer().isRepeat() && isBacklog(feed) && admit()) {
      feed = policy.choose(nowNs);
    }
    while (feed == null && admit()) {
      feed = policy.choose(nowNs);
    }
    return feed;
  }

  @Override
  public long nextNs() {
    return policy.nextNs();
  }

  @Override
  public void onSent(Feed feed, long nowNs) {
    livePackets += !lines.isEmpty() && !isBacklog(feed) ? 1 : 0;
    policy.onSent(feed, nowNs);
  }

  @Override
  public boolean isWorthAsking(Feed feed, double ackNs, long nowNs) {
    return policy.isWorthAsking(feed, ackNs, nowNs);
  }

  @Override
  public boolean isWorthPacking(Feed feed, long nowNs) {
    return policy.isWorthPacking(feed, nowNs);
  }

  /** Returns whether a feed was waiting. */
  private boolean admit() {
    livePackets = 0;
    while (!lines.isEmpty()) {
      ArrayDeque<Feed> heaviest = lines.lastEntry().getValue();
      Feed feed = heaviest.remove();
      if (heaviest.isEmpty()) {
        lines.pollLastEntry();
      }
      Place place = Place.KEY.get(feed);
      place.inLine = false;
      if (FeedRecovery.isOpen(feed)) {
        place.admitted = true;
        policy.onFeedChanged(feed);
        return true;
      }
    }
    return false;
  }

  private static boolean isBacklog(Feed feed) {
    for (int i = 0; i < Math.min(feed.waiting(), SAMPLE); i++) {
      Pair pair = feed.inTurn(i);
      if (pair.user().topics() <= FEW_TOPICS || pair.keepsAwake() || !pair.lacksOnlyOldNews()) {
        return false;
      }
    }
    return feed.waiting() > 0;
  }
}
