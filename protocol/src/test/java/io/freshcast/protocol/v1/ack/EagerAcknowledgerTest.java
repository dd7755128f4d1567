package io.freshcast.protocol.v1.ack;

import static org.assertj.core.api.Assertions.assertThat;

import io.freshcast.protocol.Receipt;
import io.freshcast.protocol.v1.Frame;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class EagerAcknowledgerTest {
  private static final long STEP = 1_000;
  private static final long KEEP_ALIVE = 1_000_000;

  private final EagerAcknowledger acknowledger =
      new EagerAcknowledger(STEP, KEEP_ALIVE, new Random(1), 0);

  @Test
  void newsIsSentTwiceAndThenOnlyKeepAlives() {
    acknowledger.next(false, 0);
    acknowledger.heard(new Receipt(4, 1, true), 0, 50);
    assertThat(acknowledger.dueNs()).isEqualTo(50);
    acknowledger.next(false, 50);
    assertThat(acknowledger.dueNs()).isEqualTo(50 + STEP);
    assertThat(acknowledger.next(false, 50 + STEP))
        .isEqualTo(new Frame.Ack(false, STEP, List.of(new Receipt(4, 1, true))));
    assertThat(acknowledger.dueNs()).isGreaterThan(KEEP_ALIVE * 7 / 8);
  }

  @Test
  void usersOfOneTopicAnswerAtDifferentTimes() {
    Set<Long> steps = new HashSet<>();
    for (int user = 0; user < 20; user++) {
      EagerAcknowledger one =
          new EagerAcknowledger(STEP, KEEP_ALIVE, new SplittableRandom(user), 0);
      one.next(false, 0);
      one.heard(new Receipt(1, 1, true), 19, 0);
      steps.add(one.dueNs() / STEP);
    }
    assertThat(steps).hasSizeGreaterThan(8).allMatch(step -> step <= 19);
  }

  @Test
  void anAckListsTheLatestRecordsInOrder() {
    LongStream.of(9, 3, 5)
        .forEach(number -> acknowledger.heard(new Receipt(number, 1, true), 0, 0));
    assertThat(acknowledger.next(false, 0).receipts())
        .extracting(Receipt::number)
        .containsExactly(3L, 5L, 9L);
  }
}
