package io.freshcast.system.programs;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.freshcast.agent.Update;
import io.freshcast.agent.sink.MqttPublisher;
import io.freshcast.emulator.live.StationFiles;
import io.freshcast.station.runtime.StationRuntime;
import io.freshcast.system.support.BrokerPath;
import io.freshcast.system.support.Mosquitto;
import io.freshcast.system.support.MqttWire;
import io.freshcast.system.support.Site;
import io.freshcast.system.support.Watcher;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What Mosquitto replays after an outage, in MQTT 3.1.1 (version 4) and 5. */
class OutageIT {
  private static final boolean RETAINED = true;
  private static final boolean PLAIN = false;

  @RegisterExtension final Site site = new Site();
  private Mosquitto broker;
  private BrokerPath path;
  private MqttPublisher publisher;
  private StationRuntime station;
  private Watcher agent;

  @ParameterizedTest
  @CsvSource({"4,0", "4,1", "5,0", "5,1"})
  void aRetainedValueThatIsPublishedAgainIsNews(int version, int firstQos) throws IOException {
    start(version);
    publish("t", "on", firstQos, RETAINED);
    publish("t", "off", 1, PLAIN);
    agent.awaitValue("t", "off");
    during(() -> publish("t", "on", 0, RETAINED));
    agent.awaitValue("t", "on");
  }

  @ParameterizedTest
  @ValueSource(ints = {4, 5})
  void anOldRetainedValueIsNot(int version) throws IOException {
    start(version);
    publish("before", "1", 1, RETAINED);
    publish("before", "2", 0, PLAIN);
    publish("across", "1", 0, RETAINED);
    agent.awaitValue("across", "1");
    awaitRetained(2);
    during(
        () -> {
          publish("across", "2", 1, PLAIN);
          publish("within", "1", 1, RETAINED);
          publish("within", "2", 1, PLAIN);
        });
    awaitAllSent();
    Stream.of("before", "across", "within").forEach(topic -> agent.awaitRisingTo(topic, 2));
  }

  @ParameterizedTest
  @ValueSource(ints = {4, 5})
  void retainedValuesBeyondTheQueueArriveAndTheOverflowIsTold(int version) throws IOException {
    start(version);
    publishMany(3000, "old", 1);
    awaitAll(3000, "old");
    during(() -> publishMany(3000, "new", 1));
    awaitAll(3000, "new");
    assertThat(problems()).contains("max_queued_messages");
  }

  @ParameterizedTest
  @ValueSource(ints = {4, 5})
  void soDoThoseOfABurstThatOutrunsAConnectedStation(int version) throws IOException {
    start(version);
    MqttWire burst = site.closing(MqttWire.to(broker.address));
    burst.send(0x10, "MQTT", 4, 0x02, (short) 0, "").receive();
    for (short n = 0; n < 5000; n++) {
      burst.send(0x33, "t/" + n, (short) (n + 1), MqttWire.bytes("v"));
    }
    awaitAll(5000, "v");
  }

  @ParameterizedTest
  @ValueSource(ints = {4, 5})
  void aShortQueueThatOverflowedIsTold(int version) throws IOException {
    start(version, "max_queued_messages 10");
    during(() -> publishMany(30, "new", 1));
    awaitAll(30, "new");
    assertThat(problems()).contains("max_queued_messages");
  }

  @ParameterizedTest
  @ValueSource(ints = {4, 5})
  void aDeletionAtQosZeroIsFound(int version) throws IOException {
    start(version);
    Stream.of("gone", "stays").forEach(topic -> publish(topic, "v", 0, RETAINED));
    publish("plain", "v", 0, PLAIN);
    awaitRetained(2);
    during(() -> publish("gone", "", 0, RETAINED));
    agent.awaitValue("gone", "(deleted)");
    awaitAllSent();
    Stream.of("stays", "plain")
        .forEach(topic -> assertThat(agent.values(topic)).containsExactly("v"));
    assertThat(problems()).isEmpty();
    publish("stays", "", 1, RETAINED);
    agent.awaitValue("stays", "(deleted)");
  }

  @ParameterizedTest
  @CsvSource({"4,false", "4,true", "5,false", "5,true"})
  void aMessageThatIsSentAgainUndoesNothing(int version, boolean restarts) throws IOException {
    start(version);
    path.loseAcks();
    publish("t", "1", 1, PLAIN);
    publish("t", "2", 0, PLAIN);
    agent.awaitValue("t", "2");
    during(() -> restartIf(restarts));
    awaitAllSent();
    agent.awaitRisingTo("t", 2);
  }

  @ParameterizedTest
  @ValueSource(ints = {4, 5})
  void ofALongBacklogOnlyTheLastIsSent(int version) throws IOException {
    start(version);
    during(() -> IntStream.rangeClosed(1, 900).forEach(n -> publish("t", "" + n, 1, PLAIN)));
    agent.awaitValue("t", "900");
    assertThat(agent.values("t")).hasSize(1);
    assertThat(problems()).isEmpty();
  }

  @ParameterizedTest
  @CsvSource({"4,0", "4,1", "5,0", "5,1"})
  void twentyThousandRetainedValuesReachANewStationAndOneThatReturns(int version, int qos)
      throws IOException {
    prepare(version);
    publishMany(20_000, "a".repeat(400), qos);
    connect();
    awaitAll(20_000, "a".repeat(400));
    during(() -> publishMany(20_000, "b".repeat(400), qos));
    awaitAll(20_000, "b".repeat(400));
  }

  @ParameterizedTest
  @ValueSource(ints = {4, 5})
  void aLostSessionIsToldAndBlanksNobody(int version) throws IOException {
    start(version, "persistence false");
    publish("t", "v", 1, RETAINED);
    awaitRetained(1);
    during(
        () -> {
          broker.process().close();
          broker.start();
          publisher = site.publisher(broker.address);
        });
    assertThat(problems()).contains("lost this station's session", "persistence true");
    during(() -> {});
    awaitAllSent();
    assertThat(agent.values("t")).containsExactly("v");
  }

  @ParameterizedTest
  @ValueSource(ints = {4, 5})
  void aGrantOfQosZeroIsTold(int version) throws IOException {
    start(version, "max_qos 0");
    assertThat(problems()).contains("max_qos");
  }

  private interface Steps {
    void run() throws IOException;
  }

  private void start(int version, String... settings) throws IOException {
    prepare(version, settings);
    connect();
  }

  private void prepare(int version, String... settings) throws IOException {
    broker = new Mosquitto(site, settings);
    path = site.closing(new BrokerPath(broker.address, version));
    publisher = site.publisher(broker.address);
    String udp =
        "{listen: '127.0.0.1:"
            + StationFiles.freeUdpPort()
            + "', delivery: unicast, keep-alive: 400ms}";
    site.set("mqtt", path.setting())
        .set("udp", udp)
        .user("u", "t/#", "before", "across", "within", "gone", "stays", "plain", "last");
  }

  private void connect() throws IOException {
    station = site.station();
    agent = site.agent("u", station.udpAddress());
    await().until(() -> station.picture().summary().brokerUp());
    await().until(() -> station.picture().summary().usersOnline() == 1);
  }

  private void restartIf(boolean restarts) throws IOException {
    if (restarts) {
      station.close();
      station = site.station();
    }
  }

  private void during(Steps outage) throws IOException {
    path.cut();
    await().until(() -> !station.picture().summary().brokerUp());
    publish("sync", "", 1, PLAIN);
    outage.run();
    publish("sync", "", 1, PLAIN); // its answer shows that the broker has all before it
    path.heal();
    await().until(() -> station.picture().summary().brokerUp());
  }

  private void awaitRetained(int topics) {
    await().until(() -> station.intake().inbox().retainedTopics().size() == topics);
  }

  private void awaitAllSent() {
    publish("last", "v", 1, PLAIN);
    agent.awaitValue("last", "v");
    await().until(() -> station.picture().users().get("u").staleTopics() == 0);
  }

  private void awaitAll(int topics, String value) {
    await()
        .pollInterval(Duration.ofMillis(200))
        .untilAsserted(
            () ->
                assertThat(
                        IntStream.range(0, topics)
                            .mapToObj(n -> agent.agent().latest("t/" + n).map(Update::text))
                            .filter(Optional.of(value)::equals)
                            .count())
                    .isEqualTo(topics));
  }

  private String problems() {
    return String.join(" ", station.picture().summary().problems());
  }

  private void publishMany(int topics, String value, int qos) {
    IntStream.range(0, topics).forEach(n -> publish("t/" + n, value, qos, RETAINED));
  }

  private void publish(String topic, String value, int qos, boolean retain) {
    try {
      publisher.publish(topic, value.getBytes(UTF_8), qos, retain);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
