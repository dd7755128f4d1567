package io.freshcast.agent.core.v1;

import static org.assertj.core.api.Assertions.assertThat;

import io.freshcast.agent.core.Delivery;
import io.freshcast.agent.core.Memory;
import io.freshcast.protocol.Epoch;
import io.freshcast.protocol.Inventory;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class ValueTableTest {
  private static final Epoch FIRST = new Epoch(1, 1, 0);
  private static final Epoch RESTARTED = new Epoch(1, 2, 1000);
  private static final Epoch WIPED = new Epoch(2, 3, 0);

  private final ValueTable values = new ValueTable(Map.of(), Memory.NONE);

  @BeforeEach
  void holdVersionTen() {
    values.take("t", FIRST, 10, new byte[] {10}, null);
  }

  @Test
  void aRestoredValueThatIsOlderIsNotWanted() {
    assertThat(values.wants("t", RESTARTED, 8)).isFalse();
    assertThat(values.wants("t", RESTARTED, 10)).isFalse();
    assertThat(values.wants("t", RESTARTED, 1001)).isTrue();
  }

  @Test
  void versionsStillRiseAfterAWipe() {
    assertThat(values.wants("t", WIPED, 1)).isTrue();
    assertThat(values.take("t", WIPED, 1, new byte[] {11}, null).version()).isEqualTo(11);
  }

  @Test
  void onlyARepeatThatARestartCarriedOverIsSwallowed() {
    assertThat(values.take("t", RESTARTED, 1001, new byte[] {10}, null)).isNull();
    assertThat(values.take("t", RESTARTED, 1002, new byte[] {10}, null)).isNotNull();
  }

  @Test
  void whatARestoredStoreMadeIsWantedInLaterRunsToo() {
    values.take("t", RESTARTED, 1005, new byte[] {5}, null);
    values.onWelcome(new Epoch(1, 3, 1000), 0);
    Epoch later = new Epoch(1, 4, 2000);
    values.onWelcome(later, 0);
    assertThat(values.wants("t", later, 10)).isFalse();
    assertThat(values.wants("t", later, 1001)).isTrue();
  }

  @Test
  void aValueOfAnotherStoreStaysUntilTheStationHasBeenRefilled() {
    values.onWelcome(WIPED, 0);
    assertThat(values.sweep(Inventory.OF_THIS_STORE, WIPED)).isEmpty();
    assertThat(values.sweep(Inventory.COMPLETE, WIPED))
        .containsExactly(new Delivery("t", 11, null, FIRST.store()));
  }

  @Test
  void aTopicThatWasTakenAwayCanComeBackAtTheSameVersion() {
    values.onWelcome(FIRST, 0);
    assertThat(values.sweep(Inventory.OF_THIS_STORE, FIRST)).hasSize(1);
    assertThat(values.wants("t", FIRST, 10)).isTrue();
    assertThat(values.take("t", FIRST, 10, new byte[] {10}, null).version()).isEqualTo(12);
  }
}
