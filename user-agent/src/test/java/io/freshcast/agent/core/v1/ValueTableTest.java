package io.freshcast.agent.core.v1;

import static org.assertj.core.api.Assertions.assertThat;

import io.freshcast.agent.core.Delivery;
import io.freshcast.agent.core.Memory;
import io.freshcast.agent.state.State;
import io.freshcast.protocol.Epoch;
import io.freshcast.protocol.Inventory;
import io.freshcast.protocol.v1.Frame;
import java.util.Map;
import java.util.Random;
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

  @Test
  void aSleeperTellsARenewalFromAnEqualPayloadThatWasPublishedAnew() {
    for (int seed = 0; seed < 200; seed++) {
      Random random = new Random(seed);
      State state = new State();
      long first = random.nextInt(1, 1000);
      new ValueTable(Map.of(), state).take("t", FIRST, first, new byte[1], lifetime(false));
      boolean isAnew = random.nextBoolean();
      int renewals = random.nextInt(3);
      long version =
          first + (isAnew ? random.nextInt(1, 1000) : 0) + (long) renewals * Epoch.RENEWAL_STEP;
      Epoch epoch = random.nextBoolean() ? FIRST : new Epoch(1, 2, 1_000_000);
      ValueTable woken = new ValueTable(Map.of(), state);
      woken.onWelcome(epoch, 0);
      Delivery again =
          woken.take(
              "t", epoch, version, new byte[1], lifetime(renewals > 0 && epoch.floor() == 0));
      assertThat(again.version() != first).as("seed %d", seed).isEqualTo(isAnew);
    }
  }

  @Test
  void aLifetimeThatComesLaterAmendsTheValueOnceAndIsRemembered() {
    State state = new State();
    ValueTable table = new ValueTable(Map.of(), state);
    table.take("t", FIRST, 10, new byte[1], null);
    assertThat(table.setEnd("t", RESTARTED, 10, 5000))
        .extracting(Delivery::version, Delivery::expires, Delivery::amends)
        .containsExactly(10L, true, true);
    assertThat(table.setEnd("t", RESTARTED, 10, 6000)).isNull();
    assertThat(new ValueTable(Map.of(), state).restored()).isEmpty();
  }

  @Test
  void aValueAboveTheStationsCountGivesWayOnlyInAnAgentThatHasJustStarted() {
    State state = new State();
    ValueTable running = new ValueTable(Map.of(), state);
    Epoch fast = new Epoch(1, 9, 9000);
    running.onWelcome(fast, 0);
    running.take("t", fast, 9001, new byte[1], null);
    ValueTable woken = new ValueTable(Map.of(), state);
    running.onWelcome(RESTARTED, 0);
    woken.onWelcome(RESTARTED, 0);
    assertThat(running.wants("t", RESTARTED, 500)).isFalse();
    assertThat(woken.wants("t", RESTARTED, 500)).isTrue();
  }

  @Test
  void aRefusedVersionIsAssumedOnlyInTheRunThatSentIt() {
    values.onWelcome(RESTARTED, 0);
    values.onUnwanted("t", RESTARTED, 8, true);
    assertThat(values.onWelcome(RESTARTED, 8)).containsEntry("t", 8L);
    assertThat(values.onWelcome(new Epoch(1, 3, 2000), 8)).isEmpty();
  }

  private static Frame.Lifetime lifetime(boolean renews) {
    return new Frame.Lifetime(1, 1000, renews);
  }
}
