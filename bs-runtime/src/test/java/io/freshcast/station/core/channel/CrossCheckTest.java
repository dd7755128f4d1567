package io.freshcast.station.core.channel;

import static io.freshcast.station.core.Cell.MS;
import static io.freshcast.station.core.Cell.SECOND;
import static io.freshcast.station.core.channel.CrossCheck.Verdict.IN_DOUBT;
import static io.freshcast.station.core.channel.CrossCheck.Verdict.OWN;
import static io.freshcast.station.core.channel.CrossCheck.Verdict.PROMPT;
import static io.freshcast.station.core.channel.CrossCheck.Verdict.SHARED;
import static org.assertj.core.api.Assertions.assertThat;

import io.freshcast.station.core.channel.CrossCheck.Verdict;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/**
 * A packet time is 10 ms, and each test starts with two paths of no delay. So a path lags above 20
 * ms, and an answer is late above 60 ms.
 */
class CrossCheckTest {
  private final CrossCheck check = new CrossCheck();
  private long nowNs;
  private final FakePeer near = join();
  private final FakePeer far = join();

  @Test
  void aShortDelayCountsWithoutAPoll() {
    assertThat(answer(far, 60)).isEqualTo(PROMPT);
    assertThat(near.polls).isZero();
  }

  @Test
  void aLateAnswerHasTheOthersPolled() {
    assertThat(answer(far, 61)).isEqualTo(IN_DOUBT);
    assertThat(near.polls).isOne();
    assertThat(far.polls).isZero();
  }

  @Test
  void aPromptAnswerEndsTheDoubt() {
    answer(far, 500);
    answer(near, 0);
    assertThat(check.isInDoubt()).isFalse();
  }

  @Test
  void aDelayIsSharedOnceTheOtherPathIsLateToo() {
    answer(far, 500);
    assertThat(answer(near, 500)).isEqualTo(SHARED);
  }

  @Test
  void aDelayIsSharedIfTheOtherPathIsMoreSilentThanChanceExplains() {
    check.onUnanswered(near.path.witness(), 2);
    check.onUnanswered(near.path.witness(), 2);
    assertThat(answer(far, 500)).isEqualTo(SHARED);
  }

  @Test
  void aPollThatIsLostIsRepeated() {
    answer(far, 500);
    check.onUnanswered(near.path.witness(), 2);
    assertThat(near.polls).isEqualTo(2);
    assertThat(answer(far, 500)).isEqualTo(IN_DOUBT);
  }

  @Test
  void threeLatePathsDoNotOutvoteOneThatHasNotBeenHeard() {
    for (FakePeer bad : List.of(far, join(), join())) {
      assertThat(answer(bad, 500)).isEqualTo(IN_DOUBT);
    }
  }

  @Test
  void fourLatePathsDo() {
    List<FakePeer> late = List.of(far, join(), join(), join());
    assertThat(late.stream().map(peer -> answer(peer, 500))).endsWith(IN_DOUBT, SHARED);
  }

  @Test
  void aDatagramThatWasOvertakenWaitedOnItsOwnPath() {
    long sentNs = nowNs;
    answer(near, 0);
    assertThat(check.judge(far.path.witness(), sentNs, 500.0 * MS, 10.0 * MS, nowNs))
        .isEqualTo(OWN);
  }

  @Test
  void aPathLagsUntilItsUsualDelayIsUnderHalfOfTheMargin() {
    assertThat(answers(far, 21, 21)).containsExactly(PROMPT, OWN);
    assertThat(answers(far, 11, 11, 11, 10, 10, 10)).endsWith(OWN, PROMPT);
  }

  @Test
  void aNewPathLagsAtOnceIfItsFirstAnswerIsLate() {
    assertThat(answer(new FakePeer(), 60)).isEqualTo(PROMPT);
    assertThat(answer(new FakePeer(), 61)).isEqualTo(OWN);
  }

  @Test
  void aWelcomeMakesAWitnessAlthoughItsUserIsNotOnlineYet() {
    near.online = false;
    FakePeer joining = new FakePeer();
    joining.online = false;
    answer(joining, 0);
    joining.online = true;
    assertThat(answer(far, 500)).isEqualTo(IN_DOUBT);
  }

  @Test
  void aPathDoesNotBeginToLagWhileTheOtherIsSilent() {
    check.onUnanswered(near.path.witness(), 1);
    assertThat(answers(far, 50, 50, 50)).containsOnly(PROMPT);
  }

  @Test
  void aPathLagsThroughTheOthersFadeButNotOnceItIsAlone() {
    answers(far, 500, 500, 500);
    near.served = false;
    assertThat(answer(far, 500)).isEqualTo(OWN);
    near.online = false;
    assertThat(answer(far, 500)).isEqualTo(PROMPT);
  }

  @Test
  void aUserThatCannotBePolledDoesNotHideAQueueThatCameAfterItsLastAnswer() {
    near.pollable = false;
    assertThat(answers(far, 500, 500, 500, 500)).containsOnly(SHARED);
  }

  @Test
  void pathsThatAllLagCountAgainOnceTheQuickOneHasLeft() {
    FakePeer farther = join();
    answers(far, 100, 100, 100);
    answers(farther, 500, 500, 500);
    near.online = false;
    assertThat(answer(farther, 500)).isEqualTo(PROMPT);
  }

  @Test
  void aUserThatCannotBePolledIsAWitnessForThirtySeconds() {
    near.pollable = false;
    answer(far, 500);
    answer(near, 0);
    assertThat(answers(far, 500, 500)).endsWith(OWN);
    nowNs += 30 * SECOND;
    assertThat(answer(far, 500)).isEqualTo(PROMPT);
  }

  @Test
  void aCrowdIsNotPolledBeyondEightWitnesses() {
    List<FakePeer> crowd = Stream.generate(this::join).limit(100).toList();
    answer(far, 500);
    assertThat(crowd.stream().mapToInt(peer -> peer.polls).sum() + near.polls).isBetween(7, 8);
  }

  @Test
  void witnessesThatDoNotLagTakeTurnsToBePolled() {
    FakePeer third = join();
    answers(far, 50, 50, 50);
    for (int i = 0; i < 4; i++) {
      check.pollOtherThan(far.path.witness());
    }
    assertThat(List.of(near.polls, far.polls, third.polls)).containsExactly(2, 0, 2);
  }

  private FakePeer join() {
    FakePeer peer = new FakePeer();
    answer(peer, 0);
    return peer;
  }

  private List<Verdict> answers(FakePeer peer, Integer... delaysMs) {
    return Stream.of(delaysMs).map(delayMs -> answer(peer, delayMs)).toList();
  }

  /** Sends a request a millisecond after the last answer, and judges its answer. */
  private Verdict answer(FakePeer peer, int delayMs) {
    long sentNs = nowNs + MS;
    nowNs = sentNs + delayMs * MS;
    return check.judge(peer.path.witness(), sentNs, (double) delayMs * MS, 10.0 * MS, nowNs);
  }
}
