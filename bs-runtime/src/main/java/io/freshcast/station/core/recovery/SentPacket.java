package io.freshcast.station.core.recovery;

import io.freshcast.station.core.state.Pair;
import io.freshcast.station.core.state.Version;
import org.jspecify.annotations.Nullable;

/** One packet on its way to one user. */
public final class SentPacket {
  final Pair pair;
  final long number;
  final int keyId;
  final int fragment;
  final long sentNs;
  final long deadlineNs;

  // The loss detector writes these.
  boolean acknowledged;

  /** It was taken for lost before its deadline, because a later packet was acknowledged. */
  boolean overtaken;

  /** The pair's recovery state writes this. */
  @Nullable SentPacket next;

  private final Version version;

  SentPacket(Pair pair, long number, int keyId, int fragment, long sentNs, long deadlineNs) {
    this.pair = pair;
    this.number = number;
    this.keyId = keyId;
    this.fragment = fragment;
    this.sentNs = sentNs;
    this.deadlineNs = deadlineNs;
    version = pair.feed().version();
  }

  public Version version() {
    return version;
  }

  /** The same pair's next packet in flight. */
  public @Nullable SentPacket next() {
    return next;
  }
}
