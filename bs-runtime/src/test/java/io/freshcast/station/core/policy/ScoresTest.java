package io.freshcast.station.core.policy;

import static io.freshcast.station.core.Cell.SLOT;
import static io.freshcast.station.core.recovery.AckMode.EAGER;
import static io.freshcast.station.core.recovery.AckMode.POLLED;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.freshcast.station.core.Cell;
import io.freshcast.station.core.state.Feed;
import io.freshcast.station.core.state.User;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/**
 * Topics have a = 9. A change at time 0 has an AoS of s = 4 at {@link #NOW}, so the paper's index
 * is 55 on a perfect link, and 34 at p = 1/2. A link's table rounds p by up to a quarter of a
 * percent.
 */
class ScoresTest {
  private static final long NOW = 3 * SLOT;

  private final Cell cell = Cell.learnt();
  private final Score whittle = new WhittleScore(SLOT);

  @Test
  void theTextbookScoreIsThePapersIndexWithinTheTableAndBeyondIt() {
    Feed feed = cell.feed(cell.join(EAGER, 0.5));
    Score textbook = new TextbookScore(SLOT);
    assertThat(textbook.of(feed, NOW)).isCloseTo(3 + 4 + 9 * 3, withinPercentage(0.25));
    assertThat(textbook.of(feed, 199 * SLOT))
        .isCloseTo(9950 + 200 + 9 * 101, withinPercentage(0.25));
  }

  @Test
  void greedySumsTheWeightedAosOfAnAudienceOfAnySize() {
    User[] crowd = Stream.generate(() -> cell.join(EAGER, 1, 3)).limit(100).toArray(User[]::new);
    assertThat(new GreedyScore(SLOT).of(cell.feed(crowd), NOW)).isEqualTo(100 * 3 * 4);
  }

  @Test
  void theAoiIndexSettlesAtWhatADeliveryWouldSave() {
    Feed feed = cell.emptyFeed(cell.join(EAGER, 1));
    cell.nowNs = 5 * SLOT;
    cell.update(feed); // d = 5 and δ = 10, so x = 5 while the value is new
    assertThat(new AoiScore(SLOT).of(feed, 5 * SLOT)).isEqualTo(5 * 5 / 2.0 + 9.5 * 5);
    assertThat(new AoiScore(SLOT).of(feed, 50 * SLOT)).isEqualTo(5 * 10);
  }

  @Test
  void whittleIsThePapersIndexForEachSlotThatAValueTakes() {
    Feed feed = cell.feed(cell.join(EAGER, 1));
    assertThat(whittle.of(feed, NOW)).isEqualTo(55);
    assertThat(whittle.of(cell.update(feed, new byte[400]), NOW)).isEqualTo(55 / 5.0);
  }

  @Test
  void whittleDiscountsAValueInFlightByTheSquareOfItsChanceOfLoss() {
    Feed feed = cell.feed(cell.join(EAGER, 0.5));
    cell.send(feed);
    assertThat(whittle.of(feed, NOW)).isCloseTo(34 / 4.0, withinPercentage(0.25));
  }

  @Test
  void whittleDoesNotRepeatAValueThatIsNearlySureToArrive() {
    Feed feed = cell.feed(cell.join(EAGER, 0.95));
    cell.send(feed);
    assertThat(whittle.of(feed, NOW)).isZero();
  }

  @Test
  void whittleHoldsBackInAFade() {
    User user = cell.join(EAGER, 0.5);
    Feed lost = cell.feed(user);
    for (int i = 0; i < 30; i++) {
      cell.send(lost);
      cell.timeOut(user);
    }
    // Outside a fade, a change this new has an index of 14.5.
    assertThat(whittle.of(cell.feed(user), cell.nowNs)).isStrictlyBetween(0.0, 14.5 / 10);
  }

  @Test
  void whittleMakesTheMostOfAGoodSpell() {
    User user = cell.join(EAGER, 0.5);
    for (int i = 0; i < 30; i++) {
      cell.ack(user, cell.send(cell.feed(user)));
    }
    // q is nearly 1, so (q/p)² is nearly 4.
    assertThat(whittle.of(cell.feed(user), 0)).isBetween(3 * 14.5, 4 * 14.5);
  }

  @Test
  void theBeliefScoreIsTheIndexTimesTheChanceThatTheUserLacksTheValue() {
    // Here a is the 10 packet times between changes, so the index is 3 + 4 + 10 × 3.
    Feed feed = cell.feed(cell.join(POLLED, 0.5));
    Score belief = new BeliefScore(SLOT, cell.channel);
    assertThat(belief.of(feed, NOW)).isCloseTo(37, withinPercentage(0.25));
    cell.send(feed);
    assertThat(belief.of(feed, NOW)).isCloseTo(37 / 2.0, withinPercentage(0.25));
  }

  @Test
  void aRepeatIsWorthLittleWhileAnAnswerIsOnItsWay() {
    User user = cell.join(POLLED, 0.5);
    Feed feed = cell.feed(user);
    cell.send(feed);
    cell.poll(user);
    // q·A·τ/(1−P), where A is half of the 4.2 packet times at arrival, and τ is the round trip.
    assertThat(new BeliefScore(SLOT, cell.channel).of(feed, NOW))
        .isCloseTo(0.5 * 2.1 * 0.4 / 0.5, withinPercentage(1));
  }
}
