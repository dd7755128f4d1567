package io.freshcast.station.core.liveness;

import static io.freshcast.station.core.Cell.KEEP_ALIVE;
import static io.freshcast.station.core.Cell.MS;
import static io.freshcast.station.core.Cell.SECOND;
import static io.freshcast.station.core.recovery.AckMode.EAGER;
import static io.freshcast.station.core.timer.TimerHeap.NEVER;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.freshcast.station.core.Cell;
import io.freshcast.station.core.liveness.Presence.State;
import io.freshcast.station.core.state.User;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

/** The user's link is perfect, so twenty misses in a row are more than chance. */
class LivenessMonitorTest {
  private final Cell cell = Cell.slotted();
  private final LivenessMonitor monitor = cell.liveness;
  private User user = cell.join(EAGER, 1);

  @Test
  void aUserWhoSaysGoodbyeIsAwayAndNotServed() {
    monitor.onLeave(user);
    assertThat(stateAt(0)).isEqualTo(State.AWAY);
    assertThat(user.isServed()).isFalse();
  }

  @Test
  void aUserIsSilentSixKeepAlivesAfterItWasLastHeard() {
    monitor.onDatagram(user, SECOND);
    assertThat(Presence.of(user).dueNs()).isEqualTo(13 * SECOND);
    assertThat(stateAt(13 * SECOND - 1)).isEqualTo(State.ONLINE);
    assertThat(stateAt(13 * SECOND)).isEqualTo(State.SILENT);
  }

  @Test
  void aUserIsDeafAfterTwentyTimesTheTriesThatItsLinkTakes() {
    user = cell.join(EAGER, 0.25);
    miss(78, 0);
    assertThat(miss(1, KEEP_ALIVE)).isEqualTo(State.ONLINE);
    assertThat(miss(1, KEEP_ALIVE)).isEqualTo(State.DEAF);
    assertThat(user.isOnline()).isFalse();
  }

  @Test
  void aShortBurstOfMissesDoesNotMakeAUserDeaf() {
    miss(1, SECOND);
    assertThat(miss(1000, SECOND + KEEP_ALIVE - 1)).isEqualTo(State.ONLINE);
  }

  @Test
  void aDeafUserComesBackByHearingAndNotBySpeaking() {
    goDeafAt(KEEP_ALIVE);
    monitor.onDatagram(user, 3 * SECOND);
    assertThat(stateAt(3 * SECOND)).isEqualTo(State.DEAF);
    monitor.onDelivery(user);
    assertThat(stateAt(3 * SECOND)).isEqualTo(State.ONLINE);
  }

  @Test
  void aDeafUserWhoReturnsFromSilenceGetsTwelvePacketsToShowThatItHears() {
    goDeafAt(KEEP_ALIVE);
    monitor.onDatagram(user, 60 * SECOND);
    assertThat(miss(11, 60 * SECOND)).isEqualTo(State.ONLINE);
    assertThat(miss(1, 60 * SECOND)).isEqualTo(State.DEAF);
  }

  @Test
  void patienceRisesFastAndFallsSlowly() {
    miss(8, 0);
    monitor.onDelivery(user); // the usual tries go half of the way from 1 to 9
    assertThat(Presence.of(user).unusualMisses()).isEqualTo(20 * 5);
    monitor.onDelivery(user); // and a sixteenth of the way back, to 4.75
    assertThat(Presence.of(user).unusualMisses()).isEqualTo(95);
  }

  @Test
  void oneLongOutageTeachesNoMorePatienceThanTwentyMisses() {
    miss(1000, 0);
    monitor.onDelivery(user); // half of the way from 1 to 21
    assertThat(Presence.of(user).unusualMisses()).isEqualTo(20 * 11);
  }

  @Test
  void aDoubtedUserCountsAsOnlineButGetsOnlyProbes() {
    monitor.onDoubt(user);
    assertThat(stateAt(0)).isEqualTo(State.ONLINE);
    assertThat(user.isServed()).isFalse();
    assertThat(Presence.of(user).needsProbes()).isTrue();
  }

  @Test
  void aSleeperIsAsleepAsSoonAsItStopsAnswering() {
    monitor.setWakeEvery(user, 60 * SECOND);
    assertThat(stateAt(0)).isEqualTo(State.ONLINE);
    monitor.onDoubt(user);
    assertThat(stateAt(0)).isEqualTo(State.ASLEEP);
  }

  @Test
  void aSleeperMayWakeLateByHalfOfItsIntervalAndTwoSeconds() {
    monitor.setWakeEvery(user, 60 * SECOND);
    assertThat(stateAt(92 * SECOND - 1)).isEqualTo(State.ASLEEP);
    assertThat(Presence.of(user).dueNs()).isEqualTo(92 * SECOND);
    assertThat(stateAt(92 * SECOND)).isEqualTo(State.OVERDUE);
  }

  @Test
  void aDeafUserIsProbedAfterASixtyFourthOfItsOutage() {
    goDeafAt(6400 * MS);
    stateAt(6499 * MS);
    assertThat(monitor.nextProbeNs()).isEqualTo(NEVER);
    stateAt(6501 * MS);
    assertThat(monitor.takeProbe()).isSameAs(user);
  }

  @Test
  void probesSlowDownToOneForEachKeepAlive() {
    monitor.onDatagram(user, 1000 * SECOND);
    goDeafAt(1000 * SECOND);
    assertThat(Presence.of(user).dueNs()).isCloseTo(1000 * SECOND + KEEP_ALIVE, within(1L));
  }

  @Test
  void aUserWaitsInLineForOneProbeAtMost() {
    goDeafAt(2 * SECOND);
    LongStream.range(3, 10).forEach(second -> stateAt(second * SECOND));
    monitor.takeProbe();
    assertThat(monitor.nextProbeNs()).isEqualTo(NEVER);
  }

  @Test
  void aProbeThatGoesUnheardIsFollowedByAnother() {
    goDeafAt(2 * SECOND);
    stateAt(3 * SECOND);
    monitor.takeProbe();
    LongStream.of(3, 4).forEach(second -> stateAt(second * SECOND));
    assertThat(monitor.takeProbe()).isSameAs(user);
  }

  @Test
  void probesTakeLessOfTheAirForTheDeafThanForThoseInAFade() {
    User fading = cell.join(EAGER, 1);
    goDeafAt(2 * SECOND);
    stateAt(3 * SECOND);
    monitor.onProbeSent(user, MS, 3 * SECOND);
    assertThat(monitor.nextProbeNs()).isEqualTo(3 * SECOND + 25 * MS);
    monitor.onProbeSent(fading, MS, 3 * SECOND);
    assertThat(monitor.nextProbeNs()).isEqualTo(3 * SECOND + 8 * MS);
  }

  /** The outage begins at time 0. */
  private void goDeafAt(long nowNs) {
    miss(1, 0);
    assertThat(miss(19, nowNs)).isEqualTo(State.DEAF);
  }

  private State miss(int packets, long nowNs) {
    IntStream.range(0, packets).forEach(packet -> monitor.onMiss(user, nowNs));
    return stateAt(nowNs);
  }

  private State stateAt(long nowNs) {
    monitor.updateState(user, nowNs);
    return Presence.of(user).state();
  }
}
