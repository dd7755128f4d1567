package io.freshcast.station.schedule;

import org.jspecify.annotations.Nullable;

/** One packet on its way to one receiver. */
final class SentPacket {
  final Pair interest;
  final long number;
  final int keyId;
  final Version version;
  final int fragment;
  final long sentNs;
  final long deadlineNs;

  boolean heard;

  /** It was taken for lost before its deadline, because a later packet was acknowledged. */
  boolean overtaken;

  /** The same interest's next flight. */
  @Nullable SentPacket next;

  SentPacket(Pair interest, long number, long sentNs, long deadlineNs) {
    this.interest = interest;
    this.number = number;
    this.sentNs = sentNs;
    this.deadlineNs = deadlineNs;
    keyId = interest.feed.source.keyId;
    version = interest.feed.version();
    fragment = interest.feed.fragment();
  }
}
