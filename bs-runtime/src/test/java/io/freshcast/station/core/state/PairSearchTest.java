package io.freshcast.station.core.state;

import static io.freshcast.station.core.recovery.AckMode.POLLED;
import static org.assertj.core.api.Assertions.assertThat;

import io.freshcast.station.core.Cell;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class PairSearchTest {
  private final Cell cell = Cell.slotted();
  private final User user = cell.join(POLLED, 1);
  private final List<Pair> pairs =
      Stream.generate(() -> cell.feed(user).pair(0)).limit(100).toList();
  private final PairSearch search = new PairSearch();

  @Test
  void aSearchAfterEachConfirmationLooksAtEachPairAboutTwice() {
    AtomicInteger looks = new AtomicInteger();
    for (Pair next : pairs) {
      assertThat(search.anyMatch(pairs, pair -> looks.incrementAndGet() > 0 && pair.held == 0))
          .isTrue();
      cell.ledger.confirm(next, next.feed().version(), 0, 0);
    }
    assertThat(looks).hasValueLessThanOrEqualTo(2 * pairs.size());
    assertThat(search.anyMatch(pairs, pair -> pair.held == 0)).isFalse();
  }

  @Test
  void aMatchBeforeTheLastIsFoundAlsoWhenTheListHasShrunk() {
    search.anyMatch(pairs, pairs.get(90)::equals);
    assertThat(search.anyMatch(pairs, pairs.get(89)::equals)).isTrue();
    assertThat(search.anyMatch(pairs.subList(0, 10), pairs.get(0)::equals)).isTrue();
    assertThat(search.anyMatch(List.of(), pair -> true)).isFalse();
  }
}
