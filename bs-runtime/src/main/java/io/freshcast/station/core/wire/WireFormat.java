package io.freshcast.station.core.wire;

/**
 * The sizes that one wire version gives things on one link. Each is in bytes on the link, so it
 * includes the link's own headers.
 *
 * <p>{@code expires} says whether a value has a lifetime, which takes room in each of its packets.
 */
public interface WireFormat {
  /** The largest value that one packet carries. */
  int largestWhole(boolean expires);

  /** The bytes of a larger value that each fragment carries. */
  int stride(boolean expires);

  /** About what a packet adds to the bytes of its value, in a datagram of its own. */
  int packetOverheadBytes(boolean expires);

  /** The part of that which a packet saves by joining another's datagram. */
  int datagramOverheadBytes();

  int pollBytes();

  /** About the size of an ACK that lists nothing. */
  int bareAckBytes();

  /** About the size of an ACK that is sent unasked. */
  int eagerAckBytes();

  /** The most records that a request can ask an ACK to list. */
  int ackWindow();
}
