package io.freshcast.system.programs;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.freshcast.agent.sink.MqttPublisher;
import io.freshcast.emulator.live.StationFiles;
import io.freshcast.station.runtime.StationRuntime;
import io.freshcast.system.support.BrokerPath;
import io.freshcast.system.support.Mosquitto;
import io.freshcast.system.support.OtherBroker;
import io.freshcast.system.support.Site;
import io.freshcast.system.support.Watcher;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.HashMap;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** The cases of catching up that every broker must pass, in MQTT 3.1.1 (version 4) and 5. */
class BrokersIT {
  private static final int TOPICS = 300;

  /** The brokers take seconds to start, so the cases share them, each with topics of its own. */
  private static final Site BROKERS = new Site();

  private static final Map<String, InetSocketAddress> ADDRESSES = new HashMap<>();
  private static int cases;

  @RegisterExtension final Site site = new Site();
  private final String prefix = "case" + ++cases + "/";
  private BrokerPath path;
  private MqttPublisher publisher;
  private StationRuntime station;
  private Watcher agent;
  private int marks;

  @BeforeAll
  static void makeAFolder() throws IOException {
    BROKERS.beforeEach(null);
  }

  @AfterAll
  static void stopTheBrokers() {
    BROKERS.afterEach(null);
  }

  static Stream<Arguments> brokers() {
    return Stream.of(System.getProperty("freshcast.brokers", "MOSQUITTO,HIVEMQ,ARTEMIS").split(","))
        .flatMap(broker -> Stream.of(Arguments.of(broker, 4), Arguments.of(broker, 5)));
  }

  @ParameterizedTest
  @MethodSource("brokers")
  void aRestartPutsNoOldRetainedValueOverANewerOne(String broker, int version) throws IOException {
    prepare(broker, version);
    publish("first", "1", true);
    connect();
    agent.awaitValue(prefix + "first", "1");
    publish("first", "2", false);
    publish("before", "1", true);
    publish("before", "2", false);
    publish("across", "1", true);
    agent.awaitValue(prefix + "across", "1");
    restartAround(
        () -> {
          publish("across", "2", false);
          publish("within", "1", true);
          publish("within", "2", false);
        });
    restartAround(() -> {});
    Stream.of("first", "before", "across", "within")
        .forEach(topic -> agent.awaitRisingTo(prefix + topic, 2));
  }

  @ParameterizedTest
  @MethodSource("brokers")
  void aRestartDeletesWhatIsGoneAndNothingElse(String broker, int version) throws IOException {
    prepare(broker, version);
    for (int n = 0; n < TOPICS; n++) {
      publish("t" + n, "1", true);
    }
    connect();
    await().until(() -> station.intake().inbox().retainedTopics().size() == TOPICS);
    awaitAllSent();
    restartAround(() -> publisher.publish(prefix + "t0", new byte[0], 0, true));
    agent.awaitValue(prefix + "t0", "(deleted)");
    for (int n = 1; n < TOPICS; n++) {
      assertThat(agent.values(prefix + "t" + n)).containsOnly("1");
    }
    assertThat(station.picture().summary().problems()).isEmpty();
  }

  @ParameterizedTest
  @MethodSource("brokers")
  void aReplayDoesNotOvertakeALongBacklog(String broker, int version) throws IOException {
    prepare(broker, version);
    connect();
    restartAround(
        () -> {
          for (int n = 1; n <= TOPICS; n++) {
            publish("t", "" + n, true);
          }
        });
    agent.awaitRisingTo(prefix + "t", TOPICS);
  }

  private interface Steps {
    void run() throws IOException;
  }

  private void prepare(String broker, int version) throws IOException {
    if (!ADDRESSES.containsKey(broker)) {
      ADDRESSES.put(
          broker,
          broker.equals("MOSQUITTO")
              ? new Mosquitto(BROKERS).address
              : OtherBroker.valueOf(broker).start(BROKERS));
    }
    path = site.closing(new BrokerPath(ADDRESSES.get(broker), version));
    publisher = site.publisher(ADDRESSES.get(broker));
    String udp =
        "{listen: '127.0.0.1:%d', delivery: unicast, keep-alive: 400ms}"
            .formatted(StationFiles.freeUdpPort());
    site.set("mqtt", path.setting()).set("udp", udp).user("u", prefix + "#");
  }

  private void connect() throws IOException {
    station = site.station();
    agent = site.agent("u", station.udpAddress());
    awaitAllSent();
  }

  private void restartAround(Steps outage) throws IOException {
    station.close();
    outage.run();
    station = site.station();
    awaitAllSent();
  }

  private void awaitAllSent() throws IOException {
    await().until(() -> station.picture().summary().brokerUp());
    String mark = "" + ++marks;
    publish("last", mark, false);
    agent.awaitValue(prefix + "last", mark);
    await().until(() -> station.picture().users().get("u").staleTopics() == 0);
  }

  private void publish(String topic, String value, boolean retain) throws IOException {
    publisher.publish(prefix + topic, value.getBytes(UTF_8), 1, retain);
  }
}
