package io.freshcast.station.core.transfer;

import static io.freshcast.station.core.recovery.AckMode.EAGER;
import static org.assertj.core.api.Assertions.assertThat;

import io.freshcast.station.core.Cell;
import io.freshcast.station.core.state.Pair;
import io.freshcast.station.core.state.Transfer;
import org.junit.jupiter.api.Test;

class ScoreboardTest {
  private final Cell cell = Cell.slotted();
  private final Pair pair = cell.feed(cell.join(EAGER, 1)).pair(0);
  private final Scoreboard board = new Scoreboard(2);

  @Test
  void aConfirmedFragmentIsNotFollowedToThatUserAgain() {
    board.send(pair, 0).onConfirmed(false);
    assertThat(board.send(pair, 0)).isNull();
    assertThat(board.send(cell.feed(cell.join(EAGER, 1)).pair(0), 0)).isNotNull();
  }

  @Test
  void theLossOfOneCopyDoesNotUndoTheArrivalOfAnother() {
    Transfer.Piece lost = board.send(pair, 0);
    board.send(pair, 0).onConfirmed(false);
    lost.onMissed();
    assertThat(board.nextLacking(pair, 0)).isEqualTo(1);
  }

  @Test
  void aFragmentThatIsConfirmedAfterItWasGivenUpIsNotSentAgain() {
    Transfer.Piece late = board.send(pair, 0);
    late.onMissed();
    late.onConfirmed(false);
    assertThat(board.nextLacking(pair, 0)).isEqualTo(1);
  }

  @Test
  void aUserWhoHadEveryFragmentButLacksTheValueStartsOver() {
    board.send(pair, 0).onConfirmed(false);
    board.send(pair, 1).onConfirmed(false);
    assertThat(board.nextLacking(pair, 0)).isZero();
  }
}
