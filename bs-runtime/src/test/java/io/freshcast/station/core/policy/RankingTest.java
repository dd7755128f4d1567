package io.freshcast.station.core.policy;

import static io.freshcast.station.core.Cell.SLOT;
import static io.freshcast.station.core.recovery.AckMode.EAGER;
import static org.assertj.core.api.Assertions.assertThat;

import io.freshcast.station.core.Cell;
import io.freshcast.station.core.state.Feed;
import java.util.ArrayList;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.BiConsumer;
import org.junit.jupiter.api.Test;

class RankingTest {
  private static final int SLOTS = 600;

  private record Choice(long feedId, double score) {}

  private final Score score = new TextbookScore(SLOT);
  private int scored;

  @Test
  void withinTheShortlistEachChoiceIsThatOfAnExhaustiveScan() {
    for (int seed = 0; seed < 5; seed++) {
      play(seed, Ranking.SHORTLIST, (chosen, best) -> assertThat(chosen).isEqualTo(best));
    }
  }

  @Test
  void beyondTheShortlistChoicesAreNearlyTheBestOnAverageForLessThanHalfOfTheWork() {
    DoubleSummaryStatistics shares = new DoubleSummaryStatistics();
    play(1, 300, (chosen, best) -> shares.accept(chosen.score() / best.score()));
    assertThat(shares.getAverage()).isGreaterThan(0.95);
    assertThat(scored).isLessThan(300 * SLOTS / 2);
  }

  @Test
  void aFeedThatChangesIsScoredAgainWithinTheSlot() {
    Cell cell = Cell.slotted();
    Ranking ranking = start(cell);
    Feed first = cell.feed(cell.join(EAGER, 1));
    Feed second = cell.feed(cell.join(EAGER, 1));
    assertThat(ranking.choose(0)).isSameAs(first);
    cell.ledger.setAudience(second.topic(), List.of(second.pair(0).user(), cell.join(EAGER, 1)), 0);
    assertThat(ranking.choose(0)).isSameAs(second);
    assertThat(ranking.runnerUpScore()).isEqualTo(1 + 9 * 2);
  }

  /** Runs random changes and losses, and hands over each choice beside that of a scan. */
  private void play(int seed, int count, BiConsumer<Choice, Choice> check) {
    SplittableRandom random = new SplittableRandom(seed);
    Cell cell = Cell.slotted();
    Ranking ranking = start(cell);
    List<Feed> feeds = new ArrayList<>();
    while (feeds.size() < count) {
      feeds.add(cell.feed(cell.join(EAGER, random.nextInt(1, 5) / 4.0, random.nextInt(1, 4))));
    }
    for (; cell.nowNs < SLOTS * SLOT; cell.nowNs += SLOT) {
      cell.update(feeds.get(random.nextInt(count)));
      Feed chosen = ranking.choose(cell.nowNs);
      check.accept(new Choice(chosen.id(), score.of(chosen, cell.nowNs)), scan(feeds, cell.nowNs));
      cell.ledger.onSent(chosen, 1, cell.nowNs);
      if (random.nextInt(4) > 0) {
        cell.ledger.confirm(chosen.pair(0), chosen.version(), cell.nowNs, cell.nowNs);
      }
    }
  }

  /** Of feeds that tie, it takes the first. */
  private Choice scan(List<Feed> feeds, long nowNs) {
    Choice best = new Choice(-1, 0);
    for (Feed feed : feeds) {
      double next = score.of(feed, nowNs);
      best = next > best.score() ? new Choice(feed.id(), next) : best;
    }
    return best;
  }

  private Ranking start(Cell cell) {
    Score counting =
        (feed, nowNs) -> {
          scored++;
          return score.of(feed, nowNs);
        };
    Ranking ranking =
        new Ranking(counting, cell.channel, Ranking.Rescoring.EACH_SLOT, Ranking.SHORTLIST);
    cell.tell(ranking::onFeedChanged);
    return ranking;
  }
}
