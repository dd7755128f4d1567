package io.freshcast.system.faults;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;

import io.freshcast.emulator.sim.Timeline;
import io.freshcast.protocol.Epoch;
import io.freshcast.station.config.Config;
import io.freshcast.station.core.CoreRunner;
import io.freshcast.station.core.StationCore;
import io.freshcast.station.core.inbox.Inbox;
import io.freshcast.station.core.inbox.PublishHistory;
import io.freshcast.station.core.observe.Counters;
import io.freshcast.station.core.roster.Profile;
import io.freshcast.station.core.roster.Roster;
import io.freshcast.station.core.roster.UserSettings;
import io.freshcast.station.intake.Intake;
import io.freshcast.station.log.RateLimitedLog;
import io.freshcast.station.mqtt.Publish;
import io.freshcast.station.mqtt.broker.Answer;
import io.freshcast.station.mqtt.broker.BrokerSession;
import io.freshcast.station.mqtt.broker.BrokerState;
import io.freshcast.station.mqtt.broker.Connack;
import io.freshcast.station.mqtt.broker.Requests;
import io.freshcast.station.store.Saved;
import io.freshcast.station.store.StateLog;
import io.freshcast.station.store.Store;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Single cases of catching up, each played step by step against the model broker. */
class CatchUpTest {
  private static final long SECOND_NS = 1000 * World.MS;
  private static final boolean RETAINED = true;
  private static final boolean PLAIN = false;

  private final Timeline timeline = new Timeline();

  /** Replays that the broker has yet to send. */
  private final List<Runnable> heldBack = new ArrayList<>();

  private TornDisk disk = new TornDisk();
  private ModelBroker broker;
  private Inbox inbox;
  private Store store;
  private BrokerState state;
  private Line line;
  private boolean version5;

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

  private void start(int version) throws IOException {
    version5 = version == 5;
    broker = new ModelBroker(version5, 20, 1000, /* generous= */ false);
    openStore();
  }

  private void kill() throws IOException {
    disk = disk.afterPowerCut(new SplittableRandom(1));
    openStore();
  }

  private void openStore() throws IOException {
    Counters counters = new Counters();
    Inbox.Limits limits = new Inbox.Limits(true, 100, 100, 1 << 20);
    Roster roster =
        new Roster(List.of(new UserSettings("u", List.of("#"), new byte[32], Profile.UNKNOWN)));
    inbox = new Inbox(limits, roster, new Inbox.Run(0, 0, false), counters);
    StateLog log = StateLog.open(disk, new SplittableRandom(1));
    Saved saved = log.saved();
    saved.values().forEach(inbox::restore);
    Config.Storage storage =
        new Config.Storage(Path.of("state"), Duration.ofSeconds(1), true, null);
    store = new Store(log, saved, new Epoch(saved.id(), 0, 0), storage, inbox, counters);
    Intake intake = new Intake(inbox, new NoCore(), limits, new RateLimitedLog());
    state = new BrokerState(intake, store, saved, counters, timeline::nowNs);
  }

  /** Leaves the station away, with a session and a retained value of each topic. */
  private void holdRetained(String... topics) {
    Stream.of(topics).forEach(topic -> publish(topic, "v", 1, RETAINED));
    connect();
    pass(30);
    line.cut();
  }

  private void connect() {
    line = new Line(Connack.unlimited(version5, broker.connect()));
  }

  private void publish(String topic, String value, int qos, boolean retain) {
    broker.publish(topic, value.getBytes(UTF_8), qos, retain);
  }

  private void pass(int seconds) {
    timeline.runUntil(timeline.nowNs() + seconds * SECOND_NS);
  }

  private void assertHolds(String topic, String value) {
    assertThat(inbox.history(topic).latest())
        .as("%s is %s", topic, value)
        .isEqualTo(PublishHistory.checksumOf(value.getBytes(UTF_8)));
  }

  private String notices() {
    return String.join(" ", state.losses().notices());
  }

  /** A connection that takes a millisecond each way. */
  private final class Line implements Requests {
    final BrokerSession session;

    private final Timeline.Alarm alarm = timeline.new Alarm(this::poll);
    private int lastId;
    private boolean isCut;

    Line(Connack connack) {
      session = new BrokerSession(state, this, this::carry, connack, Set.of("#"));
      broker.resume(packet -> carry(() -> receive(packet)));
      carry(() -> {});
    }

    @Override
    public int subscribe(List<Subscription> subscriptions, int label) {
      int id = ++lastId;
      carry(() -> broker.subscribe(id, subscriptions, label));
      return id;
    }

    @Override
    public int unsubscribe(List<String> filters) {
      int id = ++lastId;
      carry(() -> broker.unsubscribe(id, filters));
      return id;
    }

    @Override
    public void acknowledge(int id) {
      carry(() -> broker.acknowledge(id));
    }

    private void receive(Object packet) {
      if (packet instanceof Publish publish) {
        assertThatCode(() -> session.onPublish(publish)).doesNotThrowAnyException();
      } else {
        session.onAnswer((Answer) packet);
      }
    }

    private void carry(Runnable arrival) {
      timeline.after(
          World.MS,
          () -> {
            if (!isCut) {
              arrival.run();
              poll();
            }
          });
    }

    void cut() {
      isCut = true;
      session.close();
      broker.disconnect();
    }

    private void poll() {
      if (!isCut) {
        alarm.ringBy(session.poll());
        store.flush();
      }
    }
  }

  private final class NoCore implements CoreRunner {
    @Override
    public long nowNs() {
      return timeline.nowNs();
    }

    @Override
    public void nudge() {}

    @Override
    public <T> T ask(Function<StationCore, T> question) {
      throw new UnsupportedOperationException();
    }

    @Override
    public <T> void visit(List<T> items, Consumer<T> action) {
      throw new UnsupportedOperationException();
    }
  }
}
