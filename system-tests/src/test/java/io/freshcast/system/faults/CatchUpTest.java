package io.freshcast.system.faults;

import static org.assertj.core.api.Assertions.assertThat;

import io.freshcast.station.mqtt.broker.Connack;
import java.io.IOException;
import java.time.Duration;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Single cases of catching up behind a broker that loses, cuts or refuses something. */
class CatchUpTest extends BrokerFixture {
  @Test
  void aRepeatedReplayDoesNotUndoALiveMessageThatCameBeforeIt() throws IOException {
    start(5);
    publish("t", "old", 1, RETAINED);
    broker.limitSocket(0, 3);
    broker.replayLate(
        droppedReplay -> {
          publish("t", "new", 1, PLAIN);
          broker.replayLate(Runnable::run);
        });
    connect();
    pass(5);
    assertHolds("t", "new");
    assertThat(line.session.isCurrent()).isTrue();
  }

  @ParameterizedTest
  @ValueSource(ints = {4, 5})
  void aStationIsNotCurrentUntilAReplayHasBeenWhole(int version) throws IOException {
    start(version);
    Stream.of("a", "b", "c").forEach(topic -> publish(topic, "v", 1, RETAINED));
    broker.limitSocket(2, 0);
    connect();
    for (int n = 0; n < 60; n++) {
      pass(1);
      assertThat(line.session.isCurrent()).isFalse();
    }
    assertThat(line.session.hasCaughtUp()).isFalse();
    assertThat(notices()).contains("cut its replay");

    broker.limitSocket(Integer.MAX_VALUE, 0);
    pass(120);
    assertThat(inbox.topics()).isEqualTo(3);
    assertThat(line.session.isCurrent()).isTrue();
    assertThat(notices()).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(ints = {4, 5})
  void nothingIsToldIfARepeatedReplayBringsAll(int version) throws IOException {
    start(version);
    Stream.of("a", "b", "c").forEach(topic -> publish(topic, "v", 1, RETAINED));
    broker.limitSocket(2, 10);
    connect();
    pass(5);
    assertThat(inbox.topics()).isEqualTo(3);
    assertThat(line.session.isCurrent()).isTrue();
    assertThat(notices()).isEmpty();
  }

  @Test
  void aQueuedValueIsWithheldWhileItsDeletionIsBeingConfirmed() throws IOException {
    start(5);
    holdRetained("t", "other");
    publish("t", "queued", 1, RETAINED);
    publish("t", "", 0, RETAINED);
    inbox.takeForCore(9);
    connect();
    for (int n = 0; n < 50; n++) {
      timeline.runUntil(timeline.nowNs() + 100 * World.MS);
      assertThat(inbox.takeForCore(9)).allMatch(change -> change.payload() == null);
    }
    assertThat(inbox.topics()).isOne();
  }

  @Test
  void nothingIsStillWithheldOnceItHasCaughtUp() throws IOException {
    start(4);
    holdRetained("t");
    publish("t", "new", 0, RETAINED);
    broker.replayLate(
        replay -> {
          replay.run();
          publish("plain", "v", 0, PLAIN);
        });
    connect();
    while (!line.session.hasCaughtUp()) {
      timeline.runUntil(timeline.nowNs() + World.MS);
    }
    inbox.takeForCore(9);
    assertThat(inbox.isDrained()).isTrue();
  }

  @Test
  void whatTheConnackRulesOutIsToldAndNotAskedFor() throws IOException {
    start(5);
    line =
        new Line(new Connack(true, broker.connect(), false, false, false, 0, Duration.ofDays(1)));
    pass(5);
    assertThat(line.session.refusedFilters()).containsExactly("#");
    assertThat(notices()).contains("no retained messages", "only 86400 s", "only QoS 0");
  }

  @Test
  void withoutIdentifiersTheRetainFlagMarksAReplay() throws IOException {
    start(5);
    publish("t", "old", 1, RETAINED);
    broker.replayLate(heldBack::add);
    line =
        new Line(
            new Connack(true, broker.connect(), true, true, false, 2, Connack.SESSION_ASKED_FOR));
    pass(5);
    publish("t", "new", 1, RETAINED);
    heldBack.forEach(Runnable::run);
    pass(5);
    assertHolds("t", "new");
  }

  @ParameterizedTest
  @ValueSource(ints = {4, 5})
  void whatTheBrokerLostIsNotDeletedAfterAFullDiskAndAKill(int version) throws IOException {
    start(version);
    holdRetained("t");
    disk.setFull(true);
    broker.loseSession();
    broker.loseRetained();
    holdRetained();
    kill();
    connect();
    pass(30);
    assertHolds("t", "v");
  }

  @ParameterizedTest
  @ValueSource(ints = {4, 5})
  void deletionsAreFoundAgainOnceTheNewSessionIsStored(int version) throws IOException {
    start(version);
    holdRetained("t");
    broker.loseSession();
    holdRetained();
    kill();
    publish("t", "", 0, RETAINED);
    connect();
    pass(30);
    assertThat(inbox.topics()).isZero();
  }

  @Test
  void aFullDiskDuringACatchUpIsFollowedByAnother() throws IOException {
    start(4);
    broker = new ModelBroker(version5, 1, 2, /* generous= */ false);
    publish("t", "old", 1, RETAINED);
    disk.setFull(true);
    connect();
    pass(2);
    Stream.of("1", "2", "3", "dropped").forEach(value -> publish("t", value, 1, RETAINED));
    disk.setFull(false);
    store.flush();
    pass(60);
    assertHolds("t", "dropped");
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aBrokerThatReplaysNothingToAWildcardIsTold(boolean isOnlyLate) throws IOException {
    start(5);
    holdRetained("t");
    broker.replayWildcardsLate(heldBack::add);
    connect();
    pass(30);
    if (isOnlyLate) {
      heldBack.forEach(Runnable::run);
      pass(1);
    }
    assertHolds("t", "v");
    assertThat(notices().contains("to a wildcard")).isNotEqualTo(isOnlyLate);
  }

  @Test
  void aReplayWithNoIdentifierIsNoLiveMessage() throws IOException {
    start(5);
    broker.omitLabelsOfReplays();
    connect();
    pass(30);
    Stream.of("t", "gone").forEach(topic -> publish(topic, "old", 1, RETAINED));
    publish("t", "new", 1, PLAIN);
    pass(1);
    line.cut();
    publish("gone", "", 0, RETAINED);
    connect();
    pass(30);
    assertHolds("t", "new");
    assertThat(inbox.topics()).isOne();
  }

  @ParameterizedTest
  @ValueSource(ints = {4, 5})
  void aDeletionIsFoundAlthoughEachSubackFollowsTheBarrier(int version) throws IOException {
    start(version);
    holdRetained("gone", "stays");
    publish("gone", "", 0, RETAINED);
    broker.answerLate(answer -> timeline.after(20 * World.MS, answer));
    connect();
    pass(30);
    assertThat(inbox.topics()).isOne();
    assertThat(notices()).isEmpty();
  }
}
