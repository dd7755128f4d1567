package io.freshcast.station.core.session;

import io.freshcast.protocol.Rejected;
import io.freshcast.station.core.link.Address;
import io.freshcast.station.core.roster.Roster;

/**
 * Answers hellos. It may run on a thread of its own, so that a flood of them cannot delay a slot.
 */
public interface Responder {
  /** Whether a datagram is for {@link #answer}. Any thread may ask. */
  boolean isHello(byte[] datagram) throws Rejected;

  /** The user that a hello claims to come from. Nothing is proved yet, and any thread may ask. */
  String claimedName(byte[] hello) throws Rejected;

  void setRoster(Roster roster);

  Admission answer(byte[] hello, Address from, long nowNs) throws Rejected;
}
