package io.freshcast.system.faults;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Single cases of catching up in MQTT 3, where a replay does not say which request it answers. */
class Mqtt3CatchUpTest extends BrokerFixture {
  @Test
  void inMqtt3AReplayThatOutlastsItsRepeatsDoesNotUndoALiveMessage() throws IOException {
    start(4);
    Stream.of("t", "u").forEach(topic -> publish(topic, "old", 0, RETAINED));
    broker.limitSocket(1, 0);
    broker.replayLate(heldBack::add);
    connect();
    timeline.runUntil(timeline.nowNs() + 50 * World.MS);
    publish("t", "new", 0, RETAINED);
    pass(2);
    heldBack.get(0).run();
    pass(1);
    heldBack.get(0).run(); // as if the broker had matched it to a second filter
    pass(1);
    assertHolds("t", "new");
  }

  @Test
  void inMqtt3ATopicThatIsRetainedAgainAfterADeletionCanBeDeletedAgain() throws IOException {
    start(4);
    publish("t", "v", 1, RETAINED);
    connect();
    pass(30);
    publish("t", "", 1, RETAINED);
    publish("t", "retained", 1, RETAINED);
    publish("t", "plain", 1, PLAIN);
    pass(30);
    publish("t", "", 1, RETAINED);
    pass(1);
    assertThat(inbox.topics()).isZero();
  }

  @Test
  void inMqtt3AQueuedMessageWithTheRetainFlagIsAnUpdate() throws IOException {
    start(4);
    holdRetained("again");
    broker.flagTheQueue();
    publish("t", "old", 1, RETAINED);
    publish("t", "new", 1, PLAIN);
    publish("again", "other", 1, PLAIN);
    publish("again", "v", 1, RETAINED);
    connect();
    pass(30);
    assertHolds("t", "new");
    assertHolds("again", "v");
    assertThat(notices()).doesNotContain("queue");
  }

  @Test
  void inMqtt3AQueuedReplayOfACatchUpThatWasCutOffIsNoUpdate() throws IOException {
    start(4);
    broker = new ModelBroker(version5, 1, 1000, /* generous= */ false);
    holdRetained("a", "b", "c", "t");
    connect();
    pass(30);
    publish("t", "new", 1, PLAIN);
    pass(1);
    line.cut();
    broker.replayLate(
        replay -> {
          replay.run();
          line.cut();
          broker.replayLate(Runnable::run);
        });
    connect();
    pass(1);
    kill();
    connect();
    pass(30);
    assertHolds("t", "new");
  }

  @Test
  void inMqtt3AQueuedReplayIsNoUpdateEvenIfTheStoreNeverHeardOfItsRequest() throws IOException {
    start(4);
    broker = new ModelBroker(version5, 1, 1000, /* generous= */ false);
    holdRetained("a", "t");
    publish("t", "new", 1, PLAIN);
    holdRetained();
    disk.setFull(true);
    holdRetained();
    kill();
    connect();
    pass(30);
    assertHolds("t", "new");
  }

  @Test
  void inMqtt3ALateReplayIsNoUpdateInALaterBacklog() throws IOException {
    start(4);
    publish("t", "old", 1, RETAINED);
    broker.replayLate(heldBack::add);
    connect();
    pass(30);
    broker.replayLate(Runnable::run);
    publish("t", "new", 0, RETAINED);
    disk.setFull(true);
    publish("stalled", "v", 1, PLAIN);
    pass(3);
    disk.setFull(false);
    store.flush(); // the late acknowledgement begins a catch-up
    timeline.runUntil(timeline.nowNs() + World.MS);
    heldBack.get(0).run();
    pass(30);
    assertHolds("t", "new");
  }

  @Test
  void inMqtt3ALateReplayDoesNotMakeADeletedTopicCountAsRetained() throws IOException {
    start(4);
    publish("t", "old", 0, RETAINED);
    broker.replayLate(heldBack::add);
    connect();
    pass(30);
    broker.replayLate(Runnable::run);
    publish("t", "", 0, RETAINED);
    publish("t", "new", 0, PLAIN);
    pass(30);
    heldBack.get(0).run();
    pass(30);
    line.cut();
    holdRetained();
    assertHolds("t", "new");
  }

  @Test
  void inMqtt3ALateReplayAtQosZeroIsNotTakenForTheAnswerToACheck() throws IOException {
    start(4);
    holdRetained("t");
    publish("t", "retained", 1, RETAINED);
    publish("t", "new", 1, PLAIN);
    broker.replayLate(replay -> timeline.after(2 * SECOND_NS, replay));
    connect();
    pass(30);
    assertHolds("t", "new");
  }

  @Test
  void inMqtt3TheBacklogOfAFirstCatchUpThatWasCutOffIsNotUndone() throws IOException {
    start(4);
    connect();
    timeline.runUntil(timeline.nowNs() + 50 * World.MS);
    line.cut();
    publish("t", "retained", 1, RETAINED);
    publish("t", "new", 1, PLAIN);
    connect();
    pass(30);
    assertHolds("t", "new");
  }
}
