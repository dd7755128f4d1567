package io.freshcast.station.core.budget;

import static io.freshcast.station.core.Cell.FRAME_BYTES;
import static io.freshcast.station.core.Cell.SECOND;
import static org.assertj.core.api.Assertions.assertThat;

import io.freshcast.protocol.radio.DutyCycle;
import io.freshcast.station.core.Cell;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** An hour allows 36 s, which is 180 frames. The budget keeps one back, and so spreads 179. */
class DutyCycleBudgetTest {
  private DutyCycle account = new DutyCycle(Cell.radio(0.01));
  private DutyCycleBudget budget = new DutyCycleBudget(account);

  @Test
  void aRadioWithNoLimitIsAlwaysOpenAndHasNoReserve() {
    useDutyCycle(1);
    IntStream.range(0, 5000).forEach(frame -> account.trySpend(FRAME_BYTES, 0));
    assertThat(budget.opensNs(0)).isZero();
    assertThat(budget.isReserveOpen(1, 0)).isFalse();
  }

  @Test
  void anEighthOfTheHourMayGoInABurst() {
    assertThat(sendAll(0)).isEqualTo(23); // 179 / 8, rounded up
  }

  @Test
  void theReserveStretchesABurstToAThirdOfTheHour() {
    assertThat(sendAll(0) + sendFromReserve(1, 0)).isEqualTo(60); // 179 / 3, rounded up
  }

  @Test
  void whatIsBorrowedFromTheReserveDoesNotUseUpTheBurst() {
    sendFromReserve(0.5, 0);
    assertThat(sendAll(0)).isEqualTo(23);
  }

  @Test
  void aSenderMayBeHeldToAShareOfTheReserve() {
    assertThat(sendFromReserve(0.5, 0)).isEqualTo(19); // half of 179 × (1/3 − 1/8), rounded up
  }

  @Test
  void theReserveIsPaidBackAtHalfOfTheDutyCycle() {
    // 38 frames overdraw the reserve of 37.3 by 0.142 s, which 0.5% earns in 28.3 s.
    assertThat(sendFromReserve(1, 0)).isEqualTo(38);
    assertThat(budget.isReserveOpen(1, 28 * SECOND)).isFalse();
    assertThat(budget.isReserveOpen(1, 29 * SECOND)).isTrue();
  }

  @Test
  void aTightDutyCycleStillHasAReserveForTheThreeFramesOfAJoin() {
    useDutyCycle(0.0004); // about seven frames an hour
    assertThat(sendFromReserve(1, 0)).isEqualTo(3);
  }

  @Test
  void anOverloadLeavesASixteenthOfTheHourToTheReserve() {
    int sent = 0;
    for (long nowNs = 0; nowNs < DutyCycle.HOUR_NS; nowNs += 5 * SECOND) {
      sent += sendAll(nowNs);
    }
    assertThat(sent).isBetween(160, 168); // 179 × 15/16 at most
    assertThat(budget.isReserveOpen(1, DutyCycle.HOUR_NS)).isTrue();
  }

  @Test
  void theAccountNeverRefusesWhatTheBudgetLetsGo() {
    SplittableRandom random = new SplittableRandom(1);
    int sent = 0;
    for (long nowNs = 0; nowNs < 4 * DutyCycle.HOUR_NS; nowNs += random.nextLong(60 * SECOND)) {
      sent += sendAll(nowNs) + sendFromReserve(1, nowNs);
    }
    assertThat(sent).isBetween(4 * 160, 4 * 180);
  }

  @Test
  void thereIsNoRoomToSpareAfterABurst() {
    assertThat(budget.hasRoomToSpare(DutyCycle.HOUR_NS)).isTrue();
    sendAll(DutyCycle.HOUR_NS);
    assertThat(budget.hasRoomToSpare(budget.opensNs(DutyCycle.HOUR_NS))).isFalse();
  }

  private void useDutyCycle(double share) {
    account = new DutyCycle(Cell.radio(share));
    budget = new DutyCycleBudget(account);
  }

  private int sendAll(long nowNs) {
    int sent = 0;
    for (; nowNs >= budget.opensNs(nowNs); sent++) {
      assertThat(account.trySpend(FRAME_BYTES, nowNs)).isTrue();
    }
    return sent;
  }

  private int sendFromReserve(double share, long nowNs) {
    int sent = 0;
    for (; budget.isReserveOpen(share, nowNs); sent++) {
      assertThat(account.trySpend(FRAME_BYTES, nowNs)).isTrue();
      budget.spendReserve(FRAME_BYTES, nowNs);
    }
    return sent;
  }
}
