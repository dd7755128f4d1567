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

/** A station with no agents and the model broker, for cases that are played step by step. */
abstract class BrokerFixture {
  static final long SECOND_NS = 1000 * World.MS;
  static final boolean RETAINED = true;
  static final boolean PLAIN = false;

  final Timeline timeline = new Timeline();

  /** Replays that the broker has yet to send. */
  final List<Runnable> heldBack = new ArrayList<>();

  TornDisk disk = new TornDisk();
  ModelBroker broker;
  Inbox inbox;
  Store store;
  BrokerState state;
  Line line;
  boolean version5;

  void start(int version) throws IOException {
    version5 = version == 5;
    broker = new ModelBroker(version5, 20, 1000, /* generous= */ false);
    openStore();
  }

  void kill() throws IOException {
    disk = disk.afterPowerCut(new SplittableRandom(1));
    openStore();
  }

  void openStore() throws IOException {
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
  void holdRetained(String... topics) {
    Stream.of(topics).forEach(topic -> publish(topic, "v", 1, RETAINED));
    connect();
    pass(30);
    line.cut();
  }

  void connect() {
    line = new Line(Connack.unlimited(version5, broker.connect()));
  }

  void publish(String topic, String value, int qos, boolean retain) {
    broker.publish(topic, value.getBytes(UTF_8), qos, retain);
  }

  void pass(int seconds) {
    timeline.runUntil(timeline.nowNs() + seconds * SECOND_NS);
  }

  void assertHolds(String topic, String value) {
    assertThat(inbox.history(topic).latest())
        .as("%s is %s", topic, value)
        .isEqualTo(PublishHistory.checksumOf(value.getBytes(UTF_8)));
  }

  String notices() {
    return String.join(" ", state.losses().notices());
  }

  /** A connection that takes a millisecond each way. */
  final class Line implements Requests {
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
