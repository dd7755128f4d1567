package io.freshcast.agent.core.v1;

import static org.assertj.core.api.Assertions.assertThat;

import io.freshcast.agent.core.Delivery;
import io.freshcast.agent.core.Memory;
import io.freshcast.protocol.Epoch;
import io.freshcast.protocol.Inventory;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class HoldingsTest {
  private static final Epoch FIRST = new Epoch(1, 1, 0);
  private static final Epoch RESTARTED = new Epoch(1, 2, 1000);
  private static final Epoch WIPED = new Epoch(2, 3, 0);

  private final Holdings holdings = new Holdings(Map.of(), Memory.NONE);

  @BeforeEach
  void holdVersionTen() {
    holdings.take("t", FIRST, 10, new byte[] {10}, null);
  }

  @Test
  void aRestoredValueThatIsOlderIsNotWanted() {
    assertThat(holdings.wants("t", RESTARTED, 8)).isFalse();
    assertThat(holdings.wants("t", RESTARTED, 10)).isFalse();
    assertThat(holdings.wants("t", RESTARTED, 1001)).isTrue();
  }

  @Test
  void versionsStillRiseAfterAWipe() {
    assertThat(holdings.wants("t", WIPED, 1)).isTrue();
    assertThat(holdings.take("t", WIPED, 1, new byte[] {11}, null).version()).isEqualTo(11);
  }

  @Test
  void onlyARepeatThatARestartCarriedOverIsSwallowed() {
    assertThat(holdings.take("t", RESTARTED, 1001, new byte[] {10}, null)).isNull();
    assertThat(holdings.take("t", RESTARTED, 1002, new byte[] {10}, null)).isNotNull();
  }

  @Test
  void whatARestoredStoreMadeIsWantedInLaterRunsToo() {
    holdings.take("t", RESTARTED, 1005, new byte[] {5}, null);
    holdings.onWelcome(new Epoch(1, 3, 1000), 0);
    Epoch later = new Epoch(1, 4, 2000);
    holdings.onWelcome(later, 0);
    assertThat(holdings.wants("t", later, 10)).isFalse();
    assertThat(holdings.wants("t", later, 1001)).isTrue();
  }

  @Test
  void aValueOfAnotherStoreStaysUntilTheStationHasBeenRefilled() {
    holdings.onWelcome(WIPED, 0);
    assertThat(holdings.sweep(Inventory.OF_THIS_STORE, WIPED)).isEmpty();
    assertThat(holdings.sweep(Inventory.COMPLETE, WIPED))
        .containsExactly(new Delivery("t", 11, null, FIRST.store()));
  }

  @Test
  void aTopicThatWasTakenAwayCanComeBackAtTheSameVersion() {
    holdings.onWelcome(FIRST, 0);
    assertThat(holdings.sweep(Inventory.OF_THIS_STORE, FIRST)).hasSize(1);
    assertThat(holdings.wants("t", FIRST, 10)).isTrue();
    assertThat(holdings.take("t", FIRST, 10, new byte[] {10}, null).version()).isEqualTo(12);
  }
}
