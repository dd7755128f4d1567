package io.freshcast.station.schedule;

import static java.util.Objects.requireNonNull;

import io.freshcast.protocol.Frame;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What a policy chooses: a topic, and the receivers that one packet of it would serve.
 *
 * <p>A feed sends the topic's latest value, with two exceptions. A large value that has been begun
 * is finished first, or one that changes often would never arrive. Under {@code fifo} every value
 * waits its turn.
 */
public final class Feed extends TimerHeap.Entry {
  /** The length of a {@code fifo} queue, which is Mosquitto's default. The oldest value goes. */
  static final int MAX_QUEUED = 1000;

  /** Bounds the memory that a huge audience with slow ACKs can take. */
  private static final int MAX_FLIGHTS = 1 << 18;

  private static final int MAX_SPREAD = 255;

  final long id;
  final Topic source;

  /** Those who wait for the value come first. */
  final List<Pair> audience = new ArrayList<>(1);

  long waitingSinceNs;
  int flights;

  /** The value went a moment ago, and is not repeated before this slot. 0 if it may go. */
  long pausedUntilSlot;

  boolean shortlisted;
  double score;
  long scoredInSlot;

  private final @Nullable ArrayDeque<Value> queue;
  private Value sending;
  private boolean begun;
  private int waiting;
  private int turn;
  private int fragment = -1;

  Feed(long id, Topic source, boolean queues) {
    this.id = id;
    this.source = source;
    queue = queues ? new ArrayDeque<>() : null;
    sending = source.latest;
  }

  public Topic source() {
    return source;
  }

  /** The number of receivers that can be reached and lack the value. */
  public int waiting() {
    return waiting;
  }

  /** One of those who wait. The order turns with each packet, so that none is always last. */
  public Pair inTurn(int i) {
    return audience.get(waiting == 1 ? 0 : (i + turn) % waiting);
  }

  /** The frame that sends the chosen packet. */
  public Frame.Update frame(int stride) {
    byte[] payload = sending.payload();
    long number = version().number;
    if (payload == null) {
      return new Frame.Deletion(spread(), number);
    } else if (version().fragments == 1) {
      return new Frame.Whole(spread(), number, payload);
    }
    int from = fragment * stride;
    byte[] piece = Arrays.copyOfRange(payload, from, Math.min(from + stride, payload.length));
    return new Frame.Fragment(spread(), number, payload.length, stride, fragment, piece);
  }

  Version version() {
    return sending.version();
  }

  int fragment() {
    return fragment;
  }

  int spread() {
    return Math.min(audience.size() - 1, MAX_SPREAD);
  }

  boolean isOpen() {
    return waiting > 0 && pausedUntilSlot == 0 && flights < MAX_FLIGHTS;
  }

  boolean lacksAPacket() {
    return firstLacking() != null;
  }

  /** Picks the next fragment that someone lacks, going round the value. */
  void chooseFragment() {
    fragment =
        version().fragments == 1
            ? 0
            : requireNonNull(firstLacking()).pieces().lacking(fragment + 1);
  }

  void sent(long nowNs) {
    begun = true;
    version().sent = true;
    waitingSinceNs = nowNs;
    turn = (turn + 17) % (1 << 30);
  }

  /** Takes note of the topic's new value. */
  void changed(long nowNs) {
    if (queue != null) {
      if (queue.size() == MAX_QUEUED) {
        queue.remove();
      }
      queue.add(source.latest);
    }
    boolean finishing = begun && version().fragments > 1 && source.latest.version().fragments > 1;
    if (waiting == 0 || (queue == null && !finishing)) {
      advance(nowNs);
    }
  }

  void add(Pair interest) {
    interest.placeInFeed = audience.size();
    audience.add(interest);
  }

  /** Removes one that does not wait. */
  void remove(Pair interest) {
    swap(interest.placeInFeed, audience.size() - 1);
    audience.remove(audience.size() - 1);
  }

  /** Files an interest as waiting or not, and moves on if it was the last to wait. */
  void review(Pair interest, long nowNs) {
    file(interest, nowNs);
    if (waiting == 0 && version().number != source.version()) {
      advance(nowNs);
    }
  }

  private void advance(long nowNs) {
    do {
      sending = queue == null || queue.isEmpty() ? source.latest : queue.remove();
      for (int i = waiting; i < audience.size(); i++) {
        file(audience.get(i), nowNs);
      }
    } while (waiting == 0 && version().number != source.version());
    begun = false;
    fragment = -1;
    pausedUntilSlot = 0;
  }

  private void file(Pair interest, long nowNs) {
    boolean waits = interest.isReachable() && interest.held < version().number;
    if (waits && interest.placeInFeed >= waiting) {
      waitingSinceNs = waiting == 0 ? nowNs : waitingSinceNs;
      swap(interest.placeInFeed, waiting++);
    } else if (!waits && interest.placeInFeed < waiting) {
      swap(interest.placeInFeed, --waiting);
    }
  }

  private @Nullable Pair firstLacking() {
    for (int i = 0; i < waiting; i++) {
      if (inTurn(i).lacksAPacket()) {
        return inTurn(i);
      }
    }
    return null;
  }

  private void swap(int i, int j) {
    Collections.swap(audience, i, j);
    audience.get(i).placeInFeed = i;
    audience.get(j).placeInFeed = j;
  }
}
