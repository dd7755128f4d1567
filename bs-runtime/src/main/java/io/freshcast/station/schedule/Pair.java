package io.freshcast.station.schedule;

import org.jspecify.annotations.Nullable;

/** One receiver's interest in one topic: the pair for which AoS is kept. */
public final class Pair {
  /** Whether the receiver has the topic's name, key id and key. */
  enum Introduction {
    OWED,
    ASSUMED,
    CONFIRMED
  }

  final User receiver;
  final Feed feed;
  int placeInFeed;
  int placeInReceiver;
  boolean cancelled;
  Introduction introduction = Introduction.OWED;

  /** The newest version confirmed on this connection, or 0. */
  long held;

  long heldCreatedNs;
  long staleSinceNs = TimerHeap.NEVER;
  int misses;
  @Nullable SentPacket oldestFlight;
  private @Nullable SentPacket newestFlight;
  private @Nullable SentFragments pieces;

  Pair(User receiver, Feed feed, long nowNs) {
    this.receiver = receiver;
    this.feed = feed;
    heldCreatedNs = nowNs;
  }

  public User receiver() {
    return receiver;
  }

  public Topic source() {
    return feed.source;
  }

  public long heldVersion() {
    return held;
  }

  public long aosNs(long nowNs) {
    return staleSinceNs > nowNs ? 0 : nowNs - staleSinceNs;
  }

  /** Whether the value is deleted, and the receiver knows. */
  public boolean isSettledDeletion() {
    return feed.source.size() < 0 && staleSinceNs == TimerHeap.NEVER;
  }

  public boolean needsIntroduction() {
    return introduction == Introduction.OWED;
  }

  /** Notes that an introduction was sent. It is owed again if the next packet goes unanswered. */
  public void introduce() {
    if (needsIntroduction()) {
      introduction = Introduction.ASSUMED;
    }
  }

  boolean isReachable() {
    return !cancelled && receiver.reachable;
  }

  /** False only while all that is missing of a large value is on its way. */
  boolean lacksAPacket() {
    return feed.version().fragments == 1 || pieces().lacking(0) >= 0;
  }

  /** The progress of the large value that the feed is sending. */
  SentFragments pieces() {
    if (pieces == null || pieces.version != feed.version().number) {
      pieces = new SentFragments(feed.version());
    }
    return pieces;
  }

  void takeOff(SentPacket flight) {
    if (newestFlight == null) {
      oldestFlight = flight;
    } else {
      newestFlight.next = flight;
    }
    newestFlight = flight;
    feed.flights++;
    if (flight.version.fragments > 1) {
      pieces().sent(flight.fragment);
    }
  }

  /** Ends the oldest flight. */
  void land(SentPacket flight) {
    oldestFlight = flight.next;
    newestFlight = oldestFlight == null ? null : newestFlight;
    flight.next = null;
    feed.flights--;
    if (!flight.heard) {
      misses++;
      introduction = introduction == Introduction.ASSUMED ? Introduction.OWED : introduction;
      if (pieces != null && pieces.version == flight.version.number) {
        pieces.missed(flight.fragment);
      }
    }
  }

  void heard(SentPacket flight, boolean whole) {
    misses = 0;
    if (flight.keyId == feed.source.keyId) {
      introduction = Introduction.CONFIRMED;
    }
    if (pieces != null && pieces.version == flight.version.number) {
      if (whole) {
        pieces = null;
      } else {
        pieces.confirm(flight.fragment);
      }
    }
  }

  /** Forgets what an earlier connection held. */
  void startOver() {
    held = 0;
    misses = 0;
    pieces = null;
    introduction = Introduction.OWED;
  }
}
