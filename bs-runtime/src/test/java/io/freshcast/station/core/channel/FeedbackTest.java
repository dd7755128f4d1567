package io.freshcast.station.core.channel;

import static io.freshcast.station.core.Cell.SECOND;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class FeedbackTest {
  private final Feedback feedback = new Feedback();

  @Test
  void whileTheRateIsSettledRequestsThinOutToOneInSixteen() {
    RateController settled = new RateController(new QueueEstimate(), new UplinkLoad());
    List<Integer> gaps = new ArrayList<>();
    for (int gap = 1; gaps.size() < 6 && gap < 100; gap++) {
      boolean asks = feedback.isDue();
      feedback.onDeparture();
      if (asks) {
        feedback.onRequest();
        feedback.onAnswer(settled);
        gaps.add(gap);
        gap = 0;
      }
    }
    assertThat(gaps).containsExactly(1, 4, 7, 11, 16, 16);
  }

  @Test
  void aSurprisingSilenceMakesTheNextDatagramAsk() {
    Departure sent = new Exchanges().sample(0, 0, 0).sent();
    feedback.onRequest();
    feedback.onUnanswered(sent, 1, SECOND);
    assertThat(feedback.isDue()).isFalse();
    feedback.onUnanswered(sent, 1, SECOND);
    assertThat(feedback.isDue()).isTrue();
  }
}
