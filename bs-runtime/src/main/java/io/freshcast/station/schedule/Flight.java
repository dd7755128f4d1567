package io.freshcast.station.schedule;

import org.jspecify.annotations.Nullable;

/** One packet on its way to one receiver. */
final class Flight {
  final Interest interest;
  final long number;
  final int lane;
  final Version version;
  final int fragment;
  final long sentNs;
  final long deadlineNs;

  boolean heard;

  /** It was taken for lost before its deadline, because a later packet was acknowledged. */
  boolean overtaken;

  /** The same interest's next flight. */
  @Nullable Flight next;

  Flight(Interest interest, long number, long sentNs, long deadlineNs) {
    this.interest = interest;
    this.number = number;
    this.sentNs = sentNs;
    this.deadlineNs = deadlineNs;
    lane = interest.feed.source.lane;
    version = interest.feed.version();
    fragment = interest.feed.fragment();
  }
}
