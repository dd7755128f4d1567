package io.freshcast.system.faults;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.freshcast.station.core.inbox.PublishHistory;
import java.io.IOException;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Single cases of a replay that comes late, and of live messages that could pass for it. */
class LateReplayTest extends BrokerFixture {
  @ParameterizedTest
  @CsvSource({"4,true", "4,false", "5,true", "5,false"})
  void aLateReplayDoesNotUndoALiveMessage(int version, boolean retained) throws IOException {
    start(version);
    publish("t", "old", 1, RETAINED);
    broker.replayLate(heldBack::add);
    connect();
    pass(60);
    publish("t", "new", 1, retained);
    pass(60);
    heldBack.forEach(Runnable::run);
    pass(60);
    assertHolds("t", "new");
  }

  @ParameterizedTest
  @ValueSource(ints = {4, 5})
  void aLateReplayThatIsNewsIsTaken(int version) throws IOException {
    start(version);
    holdRetained("t");
    publish("t", "new", 0, RETAINED);
    broker.replayLate(heldBack::add);
    connect();
    pass(60);
    heldBack.forEach(Runnable::run);
    pass(1);
    assertHolds("t", "new");
  }

  @ParameterizedTest
  @ValueSource(ints = {4, 5})
  void silenceDeletesNothingAndIsToldEvenBesideABusyTopic(int version) throws IOException {
    start(version);
    holdRetained("t", "busy");
    broker.replayLate(heldBack::add);
    connect();
    for (int n = 0; n < 300; n++) {
      timeline.runUntil(timeline.nowNs() + 100 * World.MS);
      publish("busy", "" + n, 1, RETAINED);
    }
    assertHolds("t", "v");
    assertThat(notices()).contains("nothing shows that it was deleted");
    assertThat(line.session.hasCaughtUp()).isTrue();
  }

  @ParameterizedTest
  @CsvSource({"4,gone", "4,stays", "5,gone", "5,stays"})
  void aSentinelConfirmsADeletion(int version, String other) throws IOException {
    start(version);
    holdRetained("gone", other);
    publish("gone", "", 0, RETAINED);
    broker.replayLate(replay -> timeline.after(2 * SECOND_NS, replay));
    connect();
    pass(30);
    assertThat(inbox.history("gone").latest()).isEqualTo(PublishHistory.NOTHING);
    assertThat(inbox.topics()).isEqualTo(other.equals("stays") ? 1 : 0);
    assertThat(notices()).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(ints = {4, 5})
  void whatASilentBrokerLostWithTheSessionIsNotDeletedLater(int version) throws IOException {
    start(version);
    holdRetained("t");
    broker.loseSession();
    broker.loseRetained();
    broker.replayLate(heldBack::add);
    holdRetained("other");
    broker.replayLate(Runnable::run);
    connect();
    pass(30);
    assertHolds("t", "v");
  }

  @ParameterizedTest
  @ValueSource(ints = {4, 5})
  void aBrokerThatRefusesSentinelsIsAskedUntilNothingMoreComes(int version) throws IOException {
    start(version);
    Stream.of("a", "b", "c").forEach(topic -> publish(topic, "v", 1, RETAINED));
    broker.refuse(filter -> !filter.contains("#"));
    broker.limitSocket(2, 10);
    connect();
    pass(5);
    assertThat(inbox.topics()).isEqualTo(3);
    assertThat(line.session.isCurrent()).isTrue();
    assertThat(notices()).isEmpty();
  }

  @Test
  void aLateReplayIsNotTakenForWhatTheBrokerRetainsNow() throws IOException {
    start(5);
    publish("t", "first", 1, RETAINED);
    broker.replayLate(heldBack::add);
    connect();
    pass(1);
    publish("t", "second", 0, RETAINED);
    publish("t", "third", 1, PLAIN);
    pass(1);
    heldBack.forEach(Runnable::run);
    pass(1);
    assertThat(inbox.history("t").retained())
        .isEqualTo(PublishHistory.checksumOf("second".getBytes(UTF_8)));
  }

  @ParameterizedTest
  @ValueSource(ints = {4, 5})
  void aLateReplayDoesNotUndoADeletionThatWasEvicted(int version) throws IOException {
    start(version);
    holdRetained("t");
    broker.replayLate(heldBack::add);
    connect();
    pass(1);
    publish("t", "", 1, RETAINED);
    pass(1);
    inbox.takeForCore(9);
    inbox.evictDeletions(9);
    List.copyOf(heldBack).forEach(Runnable::run);
    pass(1);
    assertThat(inbox.topics()).isZero();
  }

  @Test
  void aRepeatedLiveMessageDoesNotPassForASentinel() throws IOException {
    start(5);
    holdRetained("t", "busy");
    broker.replayLate(heldBack::add);
    connect();
    for (int n = 0; n < 300; n++) {
      timeline.runUntil(timeline.nowNs() + 100 * World.MS);
      publish("busy", "v", 0, RETAINED);
    }
    assertHolds("t", "v");
  }

  @Test
  void aLiveCommandThatRepeatsAnEarlierOneIsNoReplay() throws IOException {
    start(5);
    connect();
    pass(30);
    Stream.of("open", "close").forEach(command -> publish("t", command, 1, RETAINED));
    pass(1);
    line.cut();
    kill();
    broker.replayLate(heldBack::add);
    connect();
    timeline.runUntil(timeline.nowNs() + 50 * World.MS);
    publish("t", "open", 1, RETAINED);
    pass(1);
    assertHolds("t", "open");
    assertThat(inbox.takeForCore(9))
        .singleElement()
        .matches(change -> change.lifetime().publishedMs() > 0);
  }

  @Test
  void theCopyOfALiveMessageDoesNotEndTheWaitForAFirstReplay() throws IOException {
    start(5);
    holdRetained("busy");
    broker.replayLate(heldBack::add);
    connect();
    for (int n = 0; n < 40; n++) {
      timeline.runUntil(timeline.nowNs() + 100 * World.MS);
      publish("busy", "" + n, 0, n >= 5);
      assertThat(line.session.hasCaughtUp()).isFalse();
    }
  }

  @Test
  void aLateReplayWithNoIdentifierDoesNotUndoALiveMessage() throws IOException {
    start(5);
    broker.omitLabelsOfReplays();
    publish("t", "old", 1, RETAINED);
    broker.replayLate(heldBack::add);
    connect();
    pass(30);
    broker.replayLate(Runnable::run);
    publish("t", "new", 1, RETAINED);
    heldBack.get(0).run();
    pass(30);
    assertHolds("t", "new");
  }

  @Test
  void aLateReplayIsAsOldAsTheOutageMayMakeIt() throws IOException {
    start(5);
    holdRetained("t");
    long publishedMs = timeline.nowNs() / World.MS;
    publish("t", "new", 0, RETAINED);
    pass(10);
    broker.replayLate(heldBack::add);
    connect();
    pass(30);
    heldBack.forEach(Runnable::run);
    pass(1);
    assertHolds("t", "new");
    assertThat(inbox.takeForCore(9).get(0).lifetime().publishedMs())
        .isLessThanOrEqualTo(publishedMs);
  }
}
