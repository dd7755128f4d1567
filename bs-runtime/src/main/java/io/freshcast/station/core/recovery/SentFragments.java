package io.freshcast.station.core.recovery;

import io.freshcast.station.core.state.Version;
import java.util.BitSet;

/** Which fragments of one large version a user has confirmed, and which are on their way. */
final class SentFragments {
  final long version;
  private final int count;
  private final BitSet confirmed = new BitSet();
  private final BitSet confirmedOrFlying = new BitSet();

  SentFragments(Version version) {
    this.version = version.number();
    count = version.fragments();
  }

  boolean isConfirmed(int fragment) {
    return confirmed.get(fragment);
  }

  /** The first fragment worth sending, going round from {@code from}, or −1 if there is none. */
  int lacking(int from) {
    int next = confirmedOrFlying.nextClearBit(from);
    next = next < count ? next : confirmedOrFlying.nextClearBit(0);
    return next < count ? next : -1;
  }

  void sent(int fragment) {
    confirmedOrFlying.set(fragment);
  }

  void missed(int fragment) {
    confirmedOrFlying.set(fragment, confirmed.get(fragment));
  }

  /** Takes a receipt that did not complete the value. */
  void confirm(int fragment) {
    confirmed.set(fragment);
    confirmedOrFlying.set(fragment);
    if (confirmed.cardinality() == count) {
      // The agent had every fragment, so it must have thrown some away.
      confirmed.clear();
      confirmedOrFlying.clear();
    }
  }
}
