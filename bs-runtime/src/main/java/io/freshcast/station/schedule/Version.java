package io.freshcast.station.schedule;

/** One value's place in time. It has no payload, so that remembering it costs little. */
final class Version {
  static final Version NONE = new Version(0, 0, 1, 1);

  final long number;
  final long createdNs;
  final int fragments;

  /** The airtime of sending it once. */
  final double slots;

  /** When the topic next changed, which is where the AoS of whoever holds this starts. */
  long supersededNs = TimerHeap.NEVER;

  boolean sent;

  Version(long number, long createdNs, int fragments, double slots) {
    this.number = number;
    this.createdNs = createdNs;
    this.fragments = fragments;
    this.slots = slots;
  }
}
