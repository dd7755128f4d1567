package io.freshcast.station.core.budget;

import static io.freshcast.station.core.Cell.MS;
import static io.freshcast.station.core.Cell.SLOT;
import static io.freshcast.station.core.timer.TimerHeap.NEVER;
import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class CeilingBudgetTest {
  private static final Ceiling THREE_PACKETS = new Ceiling(SLOT, 3, 0);
  private static final Ceiling HUNDRED_BYTES = new Ceiling(SLOT, 1, 80_000);

  private final CeilingBudget packets = new CeilingBudget(THREE_PACKETS, false);
  private final CeilingBudget bytes = new CeilingBudget(HUNDRED_BYTES, false);

  @Test
  void eachSlotAllowsItsPacketsWhateverTheirSize() {
    assertThat(sendAll(packets, 1000, 0)).isEqualTo(3);
    assertThat(sendAll(packets, 1, SLOT - 1)).isZero();
    assertThat(sendAll(packets, 1, SLOT)).isEqualTo(3);
  }

  @Test
  void idleSlotsAreNotSavedUp() {
    assertThat(sendAll(bytes, 25, 100 * SLOT)).isEqualTo(4);
  }

  @Test
  void laterSlotsPayBackAnOverdraft() {
    assertThat(sendAll(bytes, 350, 0)).isEqualTo(1);
    assertThat(bytes.rest(true, NEVER)).isEqualTo(3 * SLOT);
    assertThat(sendAll(bytes, 10, 2 * SLOT)).isZero();
    assertThat(sendAll(bytes, 10, 3 * SLOT)).isEqualTo(5);
  }

  @Test
  void theSlotsThatPayForAPacketCountAsUsed() {
    sendAll(bytes, 50, 0);
    sendAll(bytes, 300, SLOT);
    bytes.advance(100 * SLOT);
    assertThat(bytes.slotsUsed()).isEqualTo(1 + 3);
  }

  @Test
  void inStrictSlotsWorkWaitsForTheStartOfASlot() {
    CeilingBudget strict = new CeilingBudget(THREE_PACKETS, true);
    assertThat(strict.rest(false, 25 * MS)).isEqualTo(30 * MS);
    assertThat(sendAll(strict, 1, 29 * MS)).isZero();
    assertThat(sendAll(strict, 1, 30 * MS)).isEqualTo(3);
  }

  @Test
  void withoutStrictSlotsWorkIsLookedAtAsItTurnsUp() {
    assertThat(packets.rest(false, 25 * MS)).isEqualTo(25 * MS);
  }

  @Test
  void latenessCountsFromTheTimeThatWorkWasPutOffTo() {
    packets.putOff(15 * MS);
    assertThat(packets.advance(14 * MS)).isEqualTo(-1);
    assertThat(packets.advance(17 * MS)).isEqualTo(2 * MS);
  }

  /** Sends for as long as the budget is open, and returns how many packets that was. */
  private static int sendAll(CeilingBudget budget, int linkBytes, long nowNs) {
    budget.advance(nowNs);
    int sent = 0;
    for (; sent < 1000 && budget.isOpen(nowNs); sent++) {
      budget.spend(linkBytes);
    }
    return sent;
  }
}
