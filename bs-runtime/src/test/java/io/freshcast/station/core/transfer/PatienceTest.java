package io.freshcast.station.core.transfer;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Map;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;

class PatienceTest {
  private static final long PASS = 1000;
  private static final long BURST = 5000;

  @Test
  void itWaitsUntilThoseHeldUpHaveLostWhatTheRestWould() {
    assertThat(afterAPass(new Patience(BURST)).deadlineNs(4, 2, () -> 1.6, 5000)).isEqualTo(5400);
  }

  @Test
  void eachUserThatFinishesEarnsTheRestAnotherWait() {
    Patience patience = afterAPass(new Patience(BURST));
    patience.deadlineNs(4, 2, () -> 1.6, 5000);
    assertThat(patience.deadlineNs(4, 2, () -> 1.8, 5200)).isEqualTo(5400);
    assertThat(patience.deadlineNs(5, 1, () -> 0.9, 5300)).isEqualTo(5480);
  }

  @Test
  void itNeverWaitsLongerThanAPassWithoutSavings() {
    assertThat(afterAPass(new Patience(BURST)).deadlineNs(1, 50, () -> 40, 0)).isEqualTo(PASS);
  }

  @Test
  void savingsBuyOneLongWaitAndTwiceAsMuchIfThatWasTooShort() {
    Map<Integer, Long> waits = new TreeMap<>();
    Patience patience = new Patience(BURST);
    for (int transfer = 0; transfer < 70; transfer++) {
      long waitNs = afterAPass(patience).deadlineNs(1, 1, () -> 0, 0);
      if (waitNs > 0) {
        waits.put(transfer, waitNs);
      }
      patience = patience.next(/* cutOff= */ true);
    }
    assertThat(waits).isEqualTo(Map.of(20, 2 * PASS, 61, 4 * PASS));
  }

  @Test
  void nothingIsSavedWhileEveryoneFinishesNowAndThen() {
    Patience patience = new Patience(BURST);
    for (int transfer = 0; transfer < 70; transfer++) {
      assertThat(afterAPass(patience).deadlineNs(1, 1, () -> 0, 0)).isZero();
      patience = patience.next(/* cutOff= */ transfer % 10 > 0);
    }
  }

  @Test
  void aValueThatLeftAllAtOnceTookABurst() {
    Patience patience = new Patience(BURST);
    patience.onSentForAll(0);
    assertThat(patience.deadlineNs(1, 1, () -> 0.5, 0)).isEqualTo(BURST / 2);
  }

  private static Patience afterAPass(Patience patience) {
    patience.onSentForAll(PASS);
    return patience;
  }
}
