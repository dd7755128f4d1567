package io.freshcast.station.core.recovery;

import static io.freshcast.station.core.Cell.FORMAT;
import static io.freshcast.station.core.Cell.KEY_ID;
import static io.freshcast.station.core.Cell.SECOND;
import static io.freshcast.station.core.recovery.AckMode.POLLED;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.freshcast.protocol.Receipt;
import io.freshcast.station.core.Cell;
import io.freshcast.station.core.channel.Sample;
import io.freshcast.station.core.state.Feed;
import io.freshcast.station.core.state.Pair;
import io.freshcast.station.core.state.User;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class PolledAcksTest {
  private final Cell cell = Cell.learnt();
  private final User user = cell.join(POLLED, 0.9);
  private final Polling polling = Polling.of(user);
  private final Feed feed = cell.feed(user);
  private final Pair pair = feed.pair(0);
  private final PairRecovery recovery = PairRecovery.of(pair);

  @Test
  void anAnswerConfirmsWhatItListsAndCondemnsWhatItLeavesOut() {
    Feed other = cell.feed(user);
    cell.send(feed);
    cell.ack(user, cell.send(other), cell.poll(user));
    assertThat(other.waiting()).isZero();
    assertThat(recovery.misses()).isEqualTo(1);
  }

  @Test
  void whatAnAnswerHadNoRoomForCountsByItsChance() {
    cell.send(feed);
    List<Receipt> receipts = List.of(new Receipt(cell.poll(user), KEY_ID, true));
    cell.losses.onAck(
        user, new Ack(receipts, 0, Sample.NO_CLOCK, 60, /* mayBeCutShort= */ true), 0);
    assertThat(recovery.misses()).isZero();
    assertThat(pair.presumption().chance()).isEqualTo(0.9);
  }

  @Test
  void aPacketThatNobodyAsksAboutStaysInFlightUntilItLeavesTheWindow() {
    cell.send(feed);
    IntStream.range(1, FORMAT.ackWindow()).forEach(record -> cell.losses.onOverheard(user, 0));
    cell.losses.detectLosses(user, 1000 * SECOND);
    assertThat(recovery.oldestInFlight()).isNotNull();
    cell.losses.onOverheard(user, 1000 * SECOND);
    assertThat(pair.presumption().likely()).isSameAs(feed.version());
  }

  @Test
  void anUnansweredValueIsLessLikelyByBayesRule() {
    // Of ten requests eight are answered, one is lost, and one loses its answer.
    cell.losses.onAnnounced(pair, KEY_ID);
    SentRecord record = cell.nextRecord();
    SentPacket packet = cell.losses.onSent(pair, record);
    cell.losses.onAsked(user, record.number(), 1, record.departure(), packet);
    cell.timeOut(user);
    assertThat(recovery.oldestInFlight().chance()).isCloseTo(0.5, within(1e-9));
  }

  @Test
  void aRequestReachesBackOverTheTwoBeforeItAndNoFurther() {
    List<Integer> depths = new ArrayList<>();
    for (int i = 0; i < 5; i++) {
      cell.send(cell.update(feed));
      depths.add(polling.depth());
      cell.poll(user);
    }
    assertThat(depths).containsExactly(2, 4, 6, 6, 6);
  }

  @Test
  void aValueNeedsNoConfirmingOnceItIsReplacedOrAskedAbout() {
    cell.send(feed);
    cell.update(feed);
    assertThat(polling.oldestToConfirm()).isNull();
    cell.send(feed);
    assertThat(polling.oldestToConfirm().version()).isSameAs(feed.version());
    cell.poll(user);
    assertThat(polling.oldestToConfirm()).isNull();
  }

  @Test
  void fiveUnansweredRequestsTakeTheLinkForDown() {
    // An outage has a prior of 0.01, and n silences come by chance with c = 0.99 × 0.2^n.
    // The doubt is (0.01 − c/2) / (0.01 + c), and is rounded up to 1 from 0.9.
    double[] doubts = new double[5];
    for (int i = 0; i < doubts.length; i++) {
      cell.poll(user);
      cell.timeOut(user);
      doubts[i] = polling.doubt();
    }
    assertThat(doubts).containsExactly(new double[] {0, 0, 0.337, 0.795, 1}, within(1e-3));
    cell.liveness.updateState(user, cell.nowNs);
    assertThat(user.isServed()).isFalse();
  }

  @Test
  void aLateAnswerStillCounts() {
    cell.send(feed);
    long request = cell.poll(user);
    cell.timeOut(user);
    cell.ack(user, request);
    assertThat(polling.unanswered()).isZero();
    assertThat(recovery.misses()).isEqualTo(1);
  }
}
