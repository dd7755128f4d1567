package io.freshcast.station.schedule;

import java.util.List;

/** Keeps what each receiver holds, and with it the AoS of each pair, each user and the station. */
final class Ledger {
  /** Over the users who are online. */
  final AosTally aos = new AosTally();

  private final Policy policy;
  private final Observer observer;
  private final boolean servesAbsent;

  Ledger(Policy policy, Observer observer, boolean servesAbsent) {
    this.policy = policy;
    this.observer = observer;
    this.servesAbsent = servesAbsent;
  }

  void open(User receiver, Feed feed, long nowNs) {
    Pair interest = new Pair(receiver, feed, nowNs);
    interest.placeInReceiver = receiver.interests.size();
    receiver.interests.add(interest);
    feed.add(interest);
    count(interest, 1, nowNs);
    outdate(interest, nowNs, nowNs);
    review(interest, nowNs);
  }

  void close(Pair interest, long nowNs) {
    move(interest, TimerHeap.NEVER, nowNs, nowNs);
    count(interest, -1, nowNs);
    interest.cancelled = true;
    review(interest, nowNs);
    interest.feed.remove(interest);
    List<Pair> siblings = interest.receiver.interests;
    Pair last = siblings.get(siblings.size() - 1);
    last.placeInReceiver = interest.placeInReceiver;
    siblings.set(last.placeInReceiver, last);
    siblings.remove(siblings.size() - 1);
  }

  /** Starts a pair's AoS, unless it is running already. */
  void outdate(Pair interest, long changedNs, long nowNs) {
    if (interest.staleSinceNs == TimerHeap.NEVER && interest.held < interest.source().version()) {
      move(interest, changedNs, changedNs, nowNs);
    }
  }

  void confirm(Pair interest, Version version, long deliveredNs, long nowNs) {
    if (version.number > interest.held && !interest.cancelled) {
      long aosNs = interest.aosNs(deliveredNs);
      interest.receiver.unseen -= interest.held == 0 ? 1 : 0;
      interest.held = version.number;
      interest.heldCreatedNs = version.createdNs;
      move(interest, version.supersededNs, deliveredNs, nowNs);
      review(interest, nowNs);
      observer.delivered(interest, deliveredNs, aosNs);
    }
  }

  /** A new connection may be a new process, so it is taken to hold nothing. */
  void startOver(User receiver, long nowNs) {
    receiver.unseen = receiver.interests.size();
    for (Pair interest : receiver.interests) {
      interest.startOver();
      outdate(interest, nowNs, nowNs);
      review(interest, nowNs);
    }
  }

  /** Brings a receiver's state up to date with its {@link Presence}. */
  void reviewState(User receiver, long nowNs) {
    Presence.State state = receiver.presence.state(nowNs);
    if (state != receiver.state) {
      if (receiver.isOnline() || state == Presence.State.ONLINE) {
        aos.merge(receiver.aos, receiver.isOnline() ? -1 : 1, nowNs);
      }
      receiver.state = state;
      receiver.reachable = servesAbsent ? state != Presence.State.AWAY : receiver.isOnline();
      receiver.interests.forEach(interest -> review(interest, nowNs));
      observer.stateChanged(receiver, nowNs);
    }
  }

  void review(Pair interest, long nowNs) {
    interest.feed.review(interest, nowNs);
    reconsider(interest.feed);
  }

  void reconsider(Feed feed) {
    if (feed.isOpen()) {
      policy.consider(feed);
    }
  }

  private void count(Pair interest, int more, long nowNs) {
    interest.receiver.unseen += interest.held == 0 ? more : 0;
    interest.receiver.aos.count(more, nowNs);
    if (interest.receiver.isOnline()) {
      aos.count(more, nowNs);
    }
  }

  private void move(Pair interest, long staleSinceNs, long asOfNs, long nowNs) {
    interest.receiver.aos.move(interest.staleSinceNs, staleSinceNs, asOfNs, nowNs);
    if (interest.receiver.isOnline()) {
      aos.move(interest.staleSinceNs, staleSinceNs, asOfNs, nowNs);
    }
    interest.staleSinceNs = staleSinceNs;
  }
}
