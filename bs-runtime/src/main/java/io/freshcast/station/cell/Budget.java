package io.freshcast.station.cell;

import io.freshcast.station.schedule.Airtime;

/** What may still be sent in this slot. A slot that was slept through is lost, never saved up. */
final class Budget {
  private final Airtime airtime;
  private long slot;
  private double left;
  private boolean used;

  Budget(Airtime airtime) {
    this.airtime = airtime;
    left = airtime.perSlot();
  }

  /** Moves on to the slot that holds {@code nowNs}. */
  void advance(long nowNs) {
    long passed = nowNs / airtime.slotNs() - slot;
    if (passed > 0) {
      slot += passed;
      left = Math.min(airtime.perSlot(), left + passed * airtime.perSlot());
      used = false;
    }
  }

  /** The last packet may overdraw a budget of bytes, and later slots pay that back. */
  boolean isOpen() {
    return left > 0;
  }

  /** Charges for a packet, and returns whether it is this slot's first. */
  boolean spend(int linkBytes) {
    left -= airtime.countsBytes() ? linkBytes : 1;
    boolean first = !used;
    used = true;
    return first;
  }

  /** The first start of a slot at or after a time. */
  long slotStartFrom(long timeNs) {
    return -Math.floorDiv(-timeNs, airtime.slotNs()) * airtime.slotNs();
  }

  /** The start of the next slot that has anything to spend. */
  long nextOpeningNs() {
    long slotsOwed = left > 0 ? 0 : (long) (-left / airtime.perSlot());
    return (slot + 1 + slotsOwed) * airtime.slotNs();
  }
}
