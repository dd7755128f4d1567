package io.freshcast.station.core.channel;

import static io.freshcast.station.core.Cell.IP;
import static io.freshcast.station.core.Cell.MS;
import static io.freshcast.station.core.Cell.SECOND;
import static io.freshcast.station.core.Cell.SLOT;
import static io.freshcast.station.core.timer.TimerHeap.NEVER;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.freshcast.station.core.Cell;
import io.freshcast.station.core.budget.Ceiling;
import java.util.LongSummaryStatistics;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;

class LearntChannelTest {
  @Test
  void theNextDatagramWaitsForTheLastAndForItsAnswers() {
    Channel channel = Cell.learnt().channel;
    Departure sent = channel.depart(SECOND);
    channel.spend(sent, 10_000);
    channel.reserve(sent, 2, 1000);
    assertThat(channel.isOpen(SECOND + 11_500_000)).isFalse();
    assertThat(channel.isOpen(SECOND + 12 * MS)).isTrue();
  }

  @Test
  void theAnswerToTheLatestDatagramOpensItAtOnce() {
    Channel channel = Cell.learnt().channel;
    Departure sent = channel.depart(SECOND);
    channel.spend(sent, 10_000);
    channel.onAnswer(
        new Sample(sent, new PathDelay(), 8 * MS, Sample.NO_CLOCK, 0), SECOND + 8 * MS);
    assertThat(channel.isOpen(SECOND + 8 * MS)).isTrue();
  }

  @Test
  void aLongSilenceStallsItForAQuarterAsLongOrUntilADelivery() {
    Channel channel = Cell.learnt().channel;
    Departure sent = channel.depart(0);
    channel.onUnanswered(sent, 8, SECOND);
    assertThat(channel.isOpen(SECOND)).isTrue();
    channel.onUnanswered(sent, 2, 2 * SECOND);
    assertThat(channel.opensNs()).isCloseTo(2500 * MS, within(MS));
    channel.onDelivery(2100 * MS);
    assertThat(channel.isOpen(2100 * MS)).isTrue();
  }

  @Test
  void theSilenceOfAPathThatLagsDoesNotStallIt() {
    Channel channel = Cell.learnt().channel;
    PathDelay path = new PathDelay();
    FakePeer.makeLag(path.witness());
    channel.onUnanswered(channel.depart(0), path, 20, SECOND);
    assertThat(channel.isOpen(SECOND)).isTrue();
  }

  @Test
  void inADeepSilenceEachRequestIsFollowedByAPauseThatNoOldDeliveryEnds() {
    Channel channel = Cell.learnt().channel;
    channel.onUnanswered(channel.depart(0), 13, SECOND);
    channel.reserveAnswer(channel.depart(2 * SECOND), 50);
    channel.onDelivery(2100 * MS);
    assertThat(channel.opensNs()).isCloseTo(2500 * MS, within(MS));
  }

  @Test
  void aLaggingUsersUsualAnswerEndsTheStallThatOthersFadeHasCaused() {
    Channel channel = Cell.learnt().channel;
    PathDelay faded = new FakePeer().path;
    PathDelay lagging = new FakePeer().path;
    channel.onAnswer(new Sample(send(channel, 0), faded, MS, Sample.NO_CLOCK, 0), MS);
    channel.onAnswer(new Sample(send(channel, MS), lagging, 99 * MS, Sample.NO_CLOCK, 0), 100 * MS);
    channel.onUnanswered(send(channel, SECOND), faded, 13, 2 * SECOND);
    Departure sent = send(channel, 3 * SECOND);
    channel.onAnswer(new Sample(sent, lagging, 99 * MS, Sample.NO_CLOCK, 0), 3099 * MS);
    channel.reserveAnswer(send(channel, 4 * SECOND), 50);
    assertThat(channel.isOpen(4100 * MS)).isTrue();
  }

  @Test
  void oneLateAnswerCutsTheRateOnlyIfTheOtherPathHasFallenSilent() {
    assertThat(paceAfterALateAnswer(/* otherSurprise= */ 0)).isEqualTo(1000);
    assertThat(paceAfterALateAnswer(/* otherSurprise= */ 4)).isGreaterThan(10_000);
  }

  /** Two paths show a microsecond a byte. Then one of them answers after half a second. */
  private static double paceAfterALateAnswer(double otherSurprise) {
    Channel channel = Cell.learnt().channel;
    PathDelay late = new FakePeer().path;
    PathDelay other = new FakePeer().path;
    channel.onAnswer(new Sample(send(channel, 0), late, MS, Sample.NO_CLOCK, 0), MS);
    channel.onAnswer(new Sample(send(channel, MS), other, MS, Sample.NO_CLOCK, 0), 2 * MS);
    Departure sent = send(channel, SECOND);
    channel.onUnanswered(send(channel, 1100 * MS), other, otherSurprise, 1200 * MS);
    channel.onAnswer(new Sample(sent, late, 500 * MS, Sample.NO_CLOCK, 0), 1500 * MS);
    return channel.nsPerByte();
  }

  private static Departure send(Channel channel, long nowNs) {
    Departure sent = channel.depart(nowNs);
    channel.spend(sent, 1000);
    return sent;
  }

  @Test
  void itFillsABottleneckWithoutAQueueAsTheRateFallsAndRises() {
    Bottleneck path = new Bottleneck();
    for (long nsPerByte : new long[] {8000, 24_000, 4000}) {
      path.run(nsPerByte, 20 * SECOND);
      LongSummaryStatistics waitsNs = path.run(nsPerByte, 10 * SECOND);
      double packetNs = 1000.0 * nsPerByte;
      assertThat(waitsNs.getCount() * packetNs / (10 * SECOND)).as("share used").isGreaterThan(0.9);
      assertThat(waitsNs.getAverage()).as("mean wait").isLessThan(packetNs / 2);
    }
  }

  /** A queue before a link, on a path of 20 ms. The station always has 1,000 bytes to send. */
  private static final class Bottleneck {
    private final Channel channel = Channel.of(Ceiling.none(SLOT), IP, false);
    private final PathDelay path = new PathDelay();
    private final TreeMap<Long, Sample> answers = new TreeMap<>();
    private long nowNs;
    private long freeNs;

    /** Returns how long the datagrams waited in the queue. */
    LongSummaryStatistics run(long nsPerByte, long forNs) {
      LongSummaryStatistics waitsNs = new LongSummaryStatistics();
      channel.setPacketsWait(true);
      for (long endNs = nowNs + forNs; nowNs < endNs; ) {
        if (answers.containsKey(nowNs)) {
          channel.onAnswer(answers.remove(nowNs), nowNs);
        } else if (channel.isOpen(nowNs)) {
          waitsNs.accept(Math.max(0, freeNs - nowNs));
          send(nsPerByte);
        } else {
          nowNs = Math.min(channel.opensNs(), answers.isEmpty() ? NEVER : answers.firstKey());
        }
      }
      return waitsNs;
    }

    private void send(long nsPerByte) {
      boolean asks = channel.wantsSample();
      Departure sent = channel.depart(nowNs);
      channel.spend(sent, 1000);
      freeNs = Math.max(freeNs, nowNs) + (asks ? 1050 : 1000) * nsPerByte;
      if (asks) {
        channel.reserveAnswer(sent, 50);
        long answerNs = freeNs + 20 * MS;
        answers.put(answerNs, new Sample(sent, path, answerNs - nowNs, Sample.NO_CLOCK, 50));
      }
    }
  }
}
