package io.freshcast.station.core.state;

import io.freshcast.station.core.timer.TimerHeap;
import java.util.HashMap;
import java.util.Map;

/** When the feeds that still send an outdated version will give it up. Few feeds do at any time. */
final class FeedDeadlines {
  private static final class Deadline extends TimerHeap.Entry {
    final Feed feed;

    Deadline(Feed feed) {
      this.feed = feed;
    }
  }

  private final Map<Feed, Deadline> byFeed = new HashMap<>();
  private final TimerHeap<Deadline> heap = new TimerHeap<>();

  /** {@link TimerHeap#NEVER} cancels it. */
  void set(Feed feed, long atNs) {
    if (atNs != TimerHeap.NEVER) {
      heap.set(byFeed.computeIfAbsent(feed, Deadline::new), atNs);
    } else if (!byFeed.isEmpty() && byFeed.containsKey(feed)) {
      heap.cancel(byFeed.remove(feed));
    }
  }

  long nextNs() {
    return heap.nextNs();
  }

  Feed first() {
    return heap.first().feed;
  }
}
