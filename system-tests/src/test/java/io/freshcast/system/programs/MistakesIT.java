package io.freshcast.system.programs;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.freshcast.agent.core.Delivery;
import io.freshcast.agent.sink.MqttPublisher;
import io.freshcast.agent.sink.Republisher;
import io.freshcast.station.core.observe.Counters;
import io.freshcast.station.runtime.StationRuntime;
import io.freshcast.system.support.BrokerPath;
import io.freshcast.system.support.LogLines;
import io.freshcast.system.support.Mosquitto;
import io.freshcast.system.support.MqttWire;
import io.freshcast.system.support.Site;
import io.freshcast.system.support.Watcher;
import java.io.IOException;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Mistakes in setting up Mosquitto or its clients, which look like faults of the station. */
class MistakesIT {
  private static final String TAKEN = "client id 'gateway'";
  private static final String LOOP = "--mqtt";
  private static final String SILENT = "access rules";

  @RegisterExtension final Site site = new Site();
  private final BlockingQueue<Delivery> deliveries = new LinkedBlockingQueue<>();
  private LogLines log;

  @BeforeEach
  void start() throws IOException {
    log = site.closing(new LogLines());
    site.user("u", "#").user("republisher", "#");
  }

  @ParameterizedTest
  @ValueSource(ints = {4, 5})
  void anotherClientWithTheSameIdIsNamed(int version) throws Exception {
    Mosquitto broker = new Mosquitto(site);
    BrokerPath path = site.closing(new BrokerPath(broker.address, version));
    StationRuntime station =
        site.set("mqtt", path.setting().replace("}", ", client-id: gateway}")).station();
    for (int round = 0; round < 3; round++) {
      awaitUp(station);
      MqttWire other = site.closing(MqttWire.to(broker.address));
      assertThat(other.send(0x10, "MQTT", 4, 0x02, (short) 0, "gateway").receive())
          .isEqualTo("200000");
      assertThat(other.receive()).as("the station takes its id back").isEqualTo("closed");
    }
    awaitNamed(station, TAKEN);
  }

  @Test
  void twoStationsWithOneIdBothNameIt() throws Exception {
    site.set("mqtt", new Mosquitto(site).setting().replace("}", ", client-id: gateway}"));
    StationRuntime first = awaitUp(site.set("state-dir", "first").station());
    StationRuntime second = site.set("state-dir", "second").station();
    awaitNamed(first, TAKEN);
    awaitNamed(second, TAKEN);
  }

  @Test
  void aBrokerThatKeepsRestartingIsNotTakenForThat() throws Exception {
    Mosquitto broker = new Mosquitto(site);
    StationRuntime station = site.set("mqtt", broker.setting()).station();
    for (int round = 1; round <= 4; round++) {
      long connects = round;
      await().until(() -> station.counters().get(Counters.Count.BROKER_CONNECTS) == connects);
      broker.process().signal(round % 2 == 0 ? "KILL" : "TERM").status();
      broker.start();
    }
    awaitUp(station);
    assertThat(log.text() + problems(station)).doesNotContain("client id");
  }

  @Test
  void whatAnAgentFeedsBackNeverWinsAndIsNamed() throws Exception {
    Mosquitto broker = new Mosquitto(site);
    MqttPublisher publisher = site.publisher(broker.address);
    Republisher republisher = republisherTo(broker);
    site.set("mqtt", broker.setting());
    try (StationRuntime first = awaitUp(site.station());
        Watcher agent = site.agent("u", first.udpAddress())) {
      collectDeliveries(first);
      List<Delivery> late = new ArrayList<>();
      for (String topic : List.of("changed", "deleted")) {
        for (String value : List.of(topic.equals("changed") ? "old" : "", "new")) {
          publisher.publish(topic, value.getBytes(UTF_8), 1, true);
          Delivery delivery = nextDelivery();
          if (!value.equals("new")) {
            late.add(delivery);
          }
        }
      }
      for (Delivery delivery : late) {
        republisher.accept(delivery);
      }
      publisher.publish("last", "v".getBytes(UTF_8), 1, false);
      agent.awaitValue("last", "v");
      Stream.of("changed", "deleted").forEach(topic -> agent.awaitValue(topic, "new"));
      awaitNamed(first, LOOP);
    }

    // The broker now retains the old value of one topic, and nothing of the other.
    StationRuntime second = awaitUp(site.station());
    Watcher agent = site.agent("u", second.udpAddress());
    Stream.of("changed", "deleted").forEach(topic -> agent.awaitValue(topic, "new"));
    assertThat(problems(second)).isEmpty();
    publisher.publish("changed", "old".getBytes(UTF_8), 1, true);
    agent.awaitValue("changed", "old");
  }

  @Test
  void anAgentMayFeedTheBrokerOfAnotherStation() throws Exception {
    Mosquitto broker = new Mosquitto(site);
    Republisher republisher = republisherTo(broker);
    try (StationRuntime upstream = site.set("state-dir", "upstream").station()) {
      collectDeliveries(upstream);
      Stream.of("retained", "live").forEach(topic -> Site.offer(upstream, topic, "v"));
      await().until(() -> deliveries.size() == 2);
    }
    republisher.accept(nextDelivery());
    StationRuntime downstream =
        awaitUp(site.set("state-dir", "downstream").set("mqtt", broker.setting()).station());
    republisher.accept(nextDelivery());
    Watcher agent = site.agent("u", downstream.udpAddress());
    Stream.of("retained", "live").forEach(topic -> agent.awaitValue(topic, "v"));
    assertThat(problems(downstream)).isEmpty();
  }

  @Test
  void accessRulesThatDeliverNothingButItsOwnStatusAreNamedUntilTheyAreMended() throws Exception {
    Files.writeString(site.file("acl"), "topic write #\ntopic read status/#\n");
    Mosquitto broker = new Mosquitto(site, "acl_file acl");
    MqttPublisher publisher = site.publisher(broker.address);
    publisher.publish("t", "kept back".getBytes(UTF_8), 1, true);
    StationRuntime station =
        site.set("mqtt", broker.setting().replace("}", ", status-topic: status}")).station();
    awaitNamed(station, SILENT);
    await().until(() -> Site.get(station.httpAddress(), "/healthz").statusCode() == 200);

    Files.writeString(site.file("acl"), "topic readwrite #\n");
    broker.process().signal("HUP").awaitErr("Reloading");

    site.agent("u", station.udpAddress()).awaitValue("t", "kept back");
    assertThat(problems(station)).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(ints = {4, 5})
  void quietTopicsAreNotTakenForThat(int version) throws Exception {
    Mosquitto broker = new Mosquitto(site, "log_type all");
    BrokerPath path = site.closing(new BrokerPath(broker.address, version));
    StationRuntime station =
        site.set("mqtt", path.setting().replace("}", ", keep-alive: 1s}")).station();
    await()
        .until(
            () ->
                broker
                    .process()
                    .err()
                    .matches("(?s).*SYS/broker/version(.*Sending PINGRESP){2}.*"));
    assertThat(problems(station)).isEmpty();
    assertThat(station.counters().get(Counters.Count.UPDATES_RECEIVED)).isZero();
  }

  private Republisher republisherTo(Mosquitto broker) {
    Republisher republisher = new Republisher(broker.address, null, null, warning -> {});
    site.closing(republisher::close);
    return republisher;
  }

  /** Runs an agent whose deliveries the test republishes when it likes, as a slow link would. */
  private void collectDeliveries(StationRuntime station) throws IOException {
    site.bareAgent("republisher", station.udpAddress(), deliveries::add);
  }

  private Delivery nextDelivery() {
    return await().until(deliveries::poll, Objects::nonNull);
  }

  private void awaitNamed(StationRuntime station, String cause) {
    await().untilAsserted(() -> assertThat(problems(station)).contains(cause));
    log.awaitText(cause);
  }

  private static StationRuntime awaitUp(StationRuntime station) {
    await().until(() -> station.picture().summary().brokerUp());
    return station;
  }

  private static String problems(StationRuntime station) {
    return String.join(" ", station.picture().summary().problems());
  }
}
