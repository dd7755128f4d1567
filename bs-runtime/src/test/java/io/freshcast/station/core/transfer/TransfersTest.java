package io.freshcast.station.core.transfer;

import static io.freshcast.station.core.Cell.FORMAT;
import static io.freshcast.station.core.Cell.IP;
import static io.freshcast.station.core.Cell.PACKET_A_SLOT;
import static io.freshcast.station.core.Cell.SECOND;
import static io.freshcast.station.core.Cell.SLOT;
import static io.freshcast.station.core.recovery.AckMode.EAGER;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.freshcast.station.core.Cell;
import io.freshcast.station.core.budget.Ceiling;
import io.freshcast.station.core.link.LinkParameters;
import io.freshcast.station.core.state.Expiry;
import io.freshcast.station.core.state.Feed;
import io.freshcast.station.core.state.Transfer;
import io.freshcast.station.core.state.Value;
import org.junit.jupiter.api.Test;

class TransfersTest {
  private final Cell cell = Cell.slotted();
  private final Feed feed = cell.emptyFeed(cell.join(EAGER, 1));

  @Test
  void aValueIsCutOnlyIfItExceedsOnePacket() {
    assertThat(begin(100, null)).isInstanceOf(WholeTransfer.class);
    assertThat(begin(101, null)).isInstanceOf(FragmentedTransfer.class);
  }

  @Test
  void eachFragmentPaysItsOwnOverheadAndSlot() {
    assertThat(begin(160, null).slots()).isEqualTo(2);
    Transfer transfer = begin(161, null);
    assertThat(transfer.linkBytes()).isEqualTo(161 + 3 * 50);
    assertThat(transfer.slots()).isEqualTo(3);
    assertThat(transfer.perPacket(12)).isEqualTo(4);
  }

  @Test
  void aLifetimeTakesRoomInEachPacket() {
    Expiry expiry = new Expiry(SECOND, false);
    assertThat(begin(91, expiry).linkBytes()).isEqualTo(91 + 2 * 60);
    assertThat(begin(141, expiry).linkBytes()).isEqualTo(141 + 3 * 60);
  }

  @Test
  void underABitRateAValueCostsItsBytes() {
    Ceiling hundredBytesASlot = new Ceiling(SLOT, 1, 80_000);
    assertThat(slots(new Transfers(FORMAT, hundredBytesASlot, IP), 200)).isEqualTo(3.5);
  }

  @Test
  void underADutyCycleAValueCostsTheTimeThatEarnsItsAir() {
    // Each of two frames has 113 bytes and takes 140 ms, which 1% earns in 1,400 slots.
    LinkParameters modem = LinkParameters.ofModem(Cell.radio(0.01));
    assertThat(slots(new Transfers(FORMAT, PACKET_A_SLOT, modem), 126))
        .isCloseTo(2800, within(1e-6));
  }

  private Transfer begin(int size, Expiry expiry) {
    cell.ledger.update(feed.topic(), feed.topic().version() + 1, new byte[size], expiry, 0, 0);
    return feed.transfer();
  }

  private double slots(Transfers transfers, int size) {
    return transfers.begin(feed, new Value(feed.version(), new byte[size]), null).slots();
  }
}
