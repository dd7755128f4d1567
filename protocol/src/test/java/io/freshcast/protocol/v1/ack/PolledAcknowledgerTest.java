package io.freshcast.protocol.v1.ack;

import static org.assertj.core.api.Assertions.assertThat;

import io.freshcast.protocol.Receipt;
import io.freshcast.protocol.v1.Frame;
import java.util.List;
import java.util.Random;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class PolledAcknowledgerTest {
  private static final long KEEP_ALIVE = 8_000_000;

  private final PolledAcknowledger acknowledger =
      new PolledAcknowledger(KEEP_ALIVE, new Random(1), 0);

  @Test
  void theFirstAckSaysHowLongTheWelcomeWasHeld() {
    assertThat(acknowledger.next(true, 700))
        .isEqualTo(new Frame.Ack(true, 700, List.of(), KEEP_ALIVE, Frame.Ack.NO_CLOCK));
  }

  @Test
  void itIsSilentUntilAskedAndThenListsAsFarBackAsAsked() {
    acknowledger.next(true, 0);
    LongStream.rangeClosed(1, 100).forEach(number -> hear(number, 127));
    assertThat(acknowledger.dueNs()).isGreaterThan(KEEP_ALIVE / 2);
    assertThat(acknowledger.cannotWait()).isFalse();
    hear(101, PolledAcknowledger.asking(3));
    assertThat(acknowledger.dueNs()).isEqualTo(101_000);
    Frame.Ack ack = acknowledger.next(false, 105_000);
    assertThat(ack.receipts()).extracting(Receipt::number).containsExactly(99L, 100L, 101L);
    assertThat(ack)
        .extracting("ackDelayNs", "arrivalUs", "keepAliveNs")
        .containsExactly(4_000L, 101L, 0L);
    assertThat(acknowledger.dueNs()).as("no second copy").isGreaterThan(KEEP_ALIVE / 2);
  }

  @Test
  void aPollListsAgainWhatALostAckDid() {
    hear(1, PolledAcknowledger.asking(1));
    acknowledger.next(false, 1_000);
    acknowledger.polled(new Receipt(5, 9, false), 2, 5_000);
    assertThat(acknowledger.next(false, 5_000).receipts())
        .extracting(Receipt::number)
        .containsExactly(1L, 5L);
  }

  @Test
  void anAnswerGoesBeforeLaterRecordsPushOutWhatItCovers() {
    hear(1, PolledAcknowledger.asking(1));
    LongStream.range(2, PolledAcknowledger.WINDOW).forEach(number -> hear(number, 0));
    assertThat(acknowledger.cannotWait()).isFalse();
    hear(PolledAcknowledger.WINDOW, 0);
    assertThat(acknowledger.cannotWait()).isTrue();
  }

  @Test
  void aNewKeepAliveIsFollowedAndSaidBack() {
    acknowledger.next(true, 0);
    acknowledger.setKeepAlive(100 * KEEP_ALIVE, 0);
    assertThat(acknowledger.dueNs()).isGreaterThan(KEEP_ALIVE);
    hear(1, PolledAcknowledger.asking(1));
    assertThat(acknowledger.next(false, 1_000).keepAliveNs()).isEqualTo(100 * KEEP_ALIVE);
  }

  private void hear(long number, int spread) {
    acknowledger.heard(new Receipt(number, 1, true), spread, number * 1_000);
  }
}
