package io.freshcast.station.core.budget;

import io.freshcast.station.core.timer.TimerHeap;

/**
 * Says when the operator's budget lets packets leave. A slot that was slept through is lost, never
 * saved up.
 */
public final class CeilingBudget {
  private final Ceiling ceiling;
  private final boolean strictSlots;
  private long slot;
  private double left;
  private long lastUsedSlot = -1;
  private long slotsUsed;

  /** The start of the slot that waiting work was put off to. */
  private long putOffToNs = TimerHeap.NEVER;

  /** With {@code strictSlots} packets leave only as a slot starts, and else at once. */
  public CeilingBudget(Ceiling ceiling, boolean strictSlots) {
    this.ceiling = ceiling;
    this.strictSlots = strictSlots;
    left = ceiling.perSlot();
  }

  /**
   * Moves to the slot that holds {@code nowNs}, and returns how late it is for waiting work, or −1.
   */
  public long advance(long nowNs) {
    long passed = nowNs / ceiling.slotNs() - slot;
    slotsUsed += Math.min(passed, slotsOwed());
    slot += passed;
    left = Math.min(ceiling.perSlot(), left + passed * ceiling.perSlot());
    return nowNs >= putOffToNs ? nowNs - putOffToNs : -1;
  }

  /** The last packet may overdraw a budget of bytes, and later slots pay that back. */
  public boolean isOpen(long nowNs) {
    return left > 0 && (!strictSlots || nowNs >= putOffToNs);
  }

  public boolean isSpent() {
    return left <= 0;
  }

  public void spend(int linkBytes) {
    left -= ceiling.countsBytes() ? linkBytes : 1;
    slotsUsed += slot == lastUsedSlot ? 0 : 1;
    lastUsedSlot = slot;
  }

  /** The slots so far in which a packet left, or that went to paying for one. */
  public long slotsUsed() {
    return slotsUsed;
  }

  /** Returns when to look again, given whether work waits now and when more may turn up. */
  public long rest(boolean workWaits, long nextWorkNs) {
    if (workWaits) {
      putOffToNs = (slot + 1 + slotsOwed()) * ceiling.slotNs();
    } else if (strictSlots && nextWorkNs != TimerHeap.NEVER) {
      putOffToNs =
          Math.max(slot + 1, -Math.floorDiv(-nextWorkNs, ceiling.slotNs())) * ceiling.slotNs();
    } else {
      putOffToNs = TimerHeap.NEVER;
      return nextWorkNs;
    }
    return putOffToNs;
  }

  /** Returns {@code atNs}, to which waiting work is put off although the budget has room. */
  public long putOff(long atNs) {
    putOffToNs = atNs;
    return atNs;
  }

  private long slotsOwed() {
    return left > 0 ? 0 : (long) (-left / ceiling.perSlot());
  }
}
