package io.freshcast.system.station;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.freshcast.station.config.UdpConfig;
import io.freshcast.station.core.budget.Ceiling;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** How a cell spends its link, seen from the datagrams that reach real agents' cores. */
class BudgetTest {
  private static final long MS = 1_000_000;
  private static final long SLOT = 10 * MS;
  private static final Ceiling ONE_PACKET = new Ceiling(SLOT, 1, 0);
  private static final Ceiling HUNDRED_PACKETS = new Ceiling(SLOT, 100, 0);

  @ParameterizedTest
  @CsvSource({"false,3", "true,10"})
  void anUpdateLeavesAtOnceUnlessSlotsAreStrict(boolean strictSlots, long leavesMs) {
    CleanCell cell = new CleanCell(ONE_PACKET, strictSlots, false, 1);
    long slotStartNs = cell.nowNs();
    cell.run(3 * MS);
    cell.publish(0, 1, 20);
    cell.run(2 * SLOT);

    assertThat(cell.sent())
        .extracting(CleanCell.Sent::atNs)
        .containsExactly(slotStartNs + leavesMs * MS);
  }

  @Test
  void anIdleStationWakesOnlyForKeepAlives() {
    CleanCell cell = new CleanCell(ONE_PACKET, false, false, 1);
    cell.run(6000 * SLOT);

    assertThat(cell.polls()).isBetween(30L, 100L);
  }

  @ParameterizedTest
  @CsvSource({"false,1", "true,4"})
  void smallValuesOfOneSlotShareADatagramToEachAddress(boolean unicast, int datagrams) {
    CleanCell cell = new CleanCell(HUNDRED_PACKETS, true, unicast, 4);
    cell.publishToAll(5, 10);
    cell.run(10 * SLOT);
    cell.sent().clear();

    cell.publishToAll(5, 10);
    cell.run(10 * SLOT);

    assertThat(cell.delivered()).isEqualTo(40);
    assertThat(cell.sent()).hasSize(datagrams);
  }

  @ParameterizedTest
  @CsvSource({"false,1,1000", "true,1,1000", "true,200,5"})
  void onACleanLinkNoValueOfABurstIsSentTwice(boolean unicast, int users, int topicsEach) {
    CleanCell cell = new CleanCell(HUNDRED_PACKETS, false, unicast, users);
    for (int round = 0; round < 2; round++) {
      cell.publishToAll(topicsEach, 4);
      cell.run(100 * SLOT);
    }

    assertThat(cell.delivered()).isEqualTo(2000);
    assertThat(cell.valuePackets()).isEqualTo(2000);
  }

  @ParameterizedTest
  @CsvSource({"false,20", "true,20", "false,200", "true,3000"})
  void aBitRateIsFilledButNotExceededWithHeadersAndAnnouncementsCounted(boolean unicast, int size) {
    CleanCell cell = new CleanCell(new Ceiling(SLOT, 1, 256_000), false, unicast, 10);
    for (int slot = 0; slot < 1000; slot++) {
      cell.publishToAll(5, size);
      cell.run(SLOT);
    }

    int linkBytes =
        cell.sent().stream().mapToInt(sent -> sent.bytes() + UdpConfig.LINK_HEADER_BYTES).sum();
    assertThat(linkBytes)
        .as("ten seconds, give or take a datagram")
        .isCloseTo(320_000, within(1242));
  }
}
