package io.freshcast.station.core.state;

import io.freshcast.station.core.timer.TimerHeap;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What a policy chooses: a topic, and the users that one packet of it would serve.
 *
 * <p>A feed offers the topic's latest value, with two exceptions. A large value that has been begun
 * may go on for a while, as its transfer decides. Under {@code fifo} every value waits its turn.
 */
public final class Feed extends Attachment.Host {
  /** The length of a {@code fifo} queue, which is Mosquitto's default. The oldest value goes. */
  private static final int MAX_QUEUED = 1000;

  /** The order turns by about as many users as one datagram can announce a topic to. */
  private static final int TURN_STEP = 17;

  private final long id;
  private final Topic topic;

  /** Those who wait for the value come first. */
  private final List<Pair> audience = new ArrayList<>(1);

  private final @Nullable ArrayDeque<Value> queue;
  private final Transfer.Factory transfers;
  private final FeedDeadlines deadlines;
  private Transfer transfer;
  private int waiting;
  private int served;
  private long waitingSinceNs;
  private int turn;

  Feed(long id, Topic topic, boolean queues, Transfer.Factory transfers, FeedDeadlines deadlines) {
    this.deadlines = deadlines;
    this.transfers = transfers;
    this.id = id;
    this.topic = topic;
    queue = queues ? new ArrayDeque<>() : null;
    transfer = transfers.begin(this, topic.latest(), null);
  }

  /** Feeds are numbered in the order in which they were made. */
  public long id() {
    return id;
  }

  public Topic topic() {
    return topic;
  }

  /** The version on offer. */
  public Version version() {
    return transfer.value().version();
  }

  /** The way of that version to this feed. */
  public Transfer transfer() {
    return transfer;
  }

  public int audienceSize() {
    return audience.size();
  }

  /** One of the audience. The first {@link #waiting} are those who wait. */
  public Pair pair(int i) {
    return audience.get(i);
  }

  /** The number of users that are served and lack the value. */
  public int waiting() {
    return waiting;
  }

  /** The number of users that are served, and do not wait for the version on offer. */
  public int idle() {
    return Math.max(0, served - waiting);
  }

  /** Since the last packet, or since the first of them began to wait. */
  public long waitingSinceNs() {
    return waitingSinceNs;
  }

  /** One of those who wait. The order turns with each packet, so that none is always last. */
  public Pair inTurn(int i) {
    return audience.get(waiting == 1 ? 0 : (i + turn) % waiting);
  }

  void onSent(long nowNs) {
    transfer.onSent(nowNs);
    version().onSent();
    waitingSinceNs = nowNs;
    if (version().number() != topic.version()) {
      deadlines.set(this, nowNs); // its transfer is asked again once all have heard of this packet
    }
    // The step is prime, so everyone comes first in a round unless it divides their number.
    turn = (turn + (waiting % TURN_STEP == 0 ? 1 : TURN_STEP)) % (1 << 30);
  }

  void onTopicChanged(long nowNs) {
    if (queue != null) {
      if (queue.size() == MAX_QUEUED) {
        queue.remove();
      }
      queue.add(topic.latest());
    }
    moveOnIfDue(nowNs);
  }

  /** Moves a pair among those who wait or out of them, and moves on if that is due. */
  void onPairChanged(Pair pair, long nowNs) {
    updateWaiting(pair, nowNs);
    moveOnIfDue(nowNs);
  }

  void add(Pair pair) {
    pair.placeInFeed = audience.size();
    audience.add(pair);
  }

  /** Removes one that does not wait. */
  void remove(Pair pair) {
    transfer.forget(pair);
    swap(pair.placeInFeed, audience.size() - 1);
    audience.remove(audience.size() - 1);
  }

  List<Pair> copyOfAudience() {
    return List.copyOf(audience);
  }

  /** Moves on from an outdated version once nobody waits for it, or its transfer gives way. */
  void moveOnIfDue(long nowNs) {
    if (version().number() == topic.version()) {
      return;
    }
    long dueNs =
        waiting == 0
            ? nowNs
            : queue == null ? transfer.givesWayAtNs(topic.latest(), nowNs) : TimerHeap.NEVER;
    if (dueNs <= nowNs) {
      offerNextValue(nowNs);
    }
    deadlines.set(this, dueNs <= nowNs ? TimerHeap.NEVER : dueNs);
  }

  private void offerNextValue(long nowNs) {
    do {
      transfer =
          transfers.begin(
              this, queue == null || queue.isEmpty() ? topic.latest() : queue.remove(), transfer);
      for (int i = waiting; i < audience.size(); i++) {
        updateWaiting(audience.get(i), nowNs);
      }
    } while (waiting == 0 && version().number() != topic.version());
  }

  private void updateWaiting(Pair pair, long nowNs) {
    boolean isServed = pair.isServed();
    served += (isServed ? 1 : 0) - (pair.countedAsServed ? 1 : 0);
    pair.countedAsServed = isServed;
    // A newcomer waits for no version that was outdated when it came, or newcomers could keep that
    // on the air for ever.
    boolean waits =
        pair.waitsFor(version()) && (queue != null || !pair.cameAfterTheEndOf(version()));
    if (waits && pair.placeInFeed >= waiting) {
      waitingSinceNs = waiting == 0 ? nowNs : waitingSinceNs;
      swap(pair.placeInFeed, waiting++);
    } else if (!waits && pair.placeInFeed < waiting) {
      swap(pair.placeInFeed, --waiting);
    }
  }

  private void swap(int i, int j) {
    Collections.swap(audience, i, j);
    audience.get(i).placeInFeed = i;
    audience.get(j).placeInFeed = j;
  }
}
