package io.freshcast.system.programs;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.freshcast.agent.sink.MqttPublisher;
import io.freshcast.station.mqtt.Publish;
import io.freshcast.station.mqtt.broker.Requests;
import io.freshcast.system.faults.ModelBroker;
import io.freshcast.system.support.Mosquitto;
import io.freshcast.system.support.MqttWire;
import io.freshcast.system.support.Site;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Seeded scripts, run against Mosquitto and against the fault simulation's model of it. */
class ModelBrokerIT {
  private static final int QUEUE = 30;
  private static final List<String> TOPICS = List.of("a", "a/b", "a/c", "d");
  private static final List<String> FILTERS = List.of("a/#", "a/+", "a/b", "d");

  @RegisterExtension final Site site = new Site();
  private final List<Publish> expected = new ArrayList<>();
  private final List<Publish> unacknowledged = new ArrayList<>();
  private Mosquitto mosquitto;
  private MqttPublisher publisher;
  private ModelBroker model;
  private MqttWire subscriber;
  private byte[] properties;
  private int compared;

  @ParameterizedTest
  @CsvSource({"4,1", "4,2", "4,3", "5,1", "5,2", "5,3"})
  void bothSendTheSameMessages(int version, int seed) throws IOException {
    mosquitto = new Mosquitto(site, "max_queued_messages " + QUEUE);
    publisher = site.publisher(mosquitto.address);
    model = new ModelBroker(version == 5, 20, QUEUE, /* generous= */ true);
    properties = new byte[version == 5 ? 1 : 0];
    Random random = new Random(seed);
    for (int outage = 0; outage < 12; outage++) {
      connect(version);
      compare(/* acknowledges= */ true);
      for (int step = 0; step < 8; step++) {
        subscribe(FILTERS.get(random.nextInt(FILTERS.size())), random.nextInt(5), version);
        compare(/* acknowledges= */ true);
        publish(random, 3);
        compare(/* acknowledges= */ step < 7);
      }
      subscriber.send(0xe0).receive();
      model.disconnect();
      publish(random, random.nextInt(3 * QUEUE));
    }
    assertThat(compared).isGreaterThan(300);
  }

  private void connect(int version) throws IOException {
    subscriber = site.closing(MqttWire.to(mosquitto.address));
    byte[] lasting = HexFormat.of().parseHex(version == 5 ? "081100000e1021ffff" : "");
    assertThat(subscriber.send(0x10, "MQTT", version, 0, (short) 0, lasting, "station").receive())
        .startsWith(model.connect() ? "200100" : "200000");
    unacknowledged.clear();
    model.resume(
        packet -> {
          if (packet instanceof Publish publish) {
            expected.add(publish);
          }
        });
  }

  /** Unsubscribes, or subscribes as the station does: for good, or for a check. */
  private void subscribe(String filter, int kind, int version) throws IOException {
    int asPublished = version == 5 ? 0x08 : 0;
    int label = version == 5 ? kind : Requests.UNLABELLED;
    byte[] labelled = version == 5 ? new byte[] {2, 0x0b, (byte) label} : properties;
    if (kind == 0) {
      subscriber.send(0xa2, (short) 1, properties, filter);
      model.unsubscribe(1, List.of(filter));
    } else if (kind == 1) {
      subscriber.send(0x82, (short) 1, labelled, filter, asPublished | 1);
      model.subscribe(1, List.of(new Requests.Subscription(filter, 1, true)), label);
    } else {
      int noReplay = version == 5 ? 0x20 : 0;
      subscriber.send(
          0x82, (short) 1, labelled, filter, asPublished, filter, asPublished | noReplay | 1);
      model.subscribe(
          1,
          List.of(
              new Requests.Subscription(filter, 0, true),
              new Requests.Subscription(filter, 1, false)),
          label);
    }
  }

  private void publish(Random random, int count) throws IOException {
    for (int n = 0; n < count; n++) {
      String topic = TOPICS.get(random.nextInt(TOPICS.size()));
      byte[] payload = MqttWire.bytes(random.nextInt(8) == 0 ? "" : "v" + random.nextInt(1000));
      int qos = random.nextInt(2);
      boolean retain = random.nextBoolean();
      publisher.publish(topic, payload, qos, retain);
      model.publish(topic, payload, qos, retain);
    }
    publisher.publish("sync", new byte[0], 1, false);
  }

  /** Brokers choose the order of topics in a replay, so only each topic's own order counts. */
  private void compare(boolean acknowledges) throws IOException {
    Map<String, List<String>> real = new TreeMap<>();
    for (boolean more = true; more; ) {
      subscriber.send(0xa2, (short) 2, properties, "barrier");
      for (String packet = subscriber.receive();
          !packet.startsWith("b00002");
          packet = subscriber.receive()) {
        assertThat(packet).isNotEqualTo("closed");
        if (packet.startsWith("3")) {
          Publish publish = parse(packet);
          note(real, publish);
          unacknowledged.add(publish);
        }
      }
      unacknowledged.removeIf(publish -> publish.qos() == 0);
      more = acknowledges && !unacknowledged.isEmpty();
      for (; more && !unacknowledged.isEmpty(); compared++) {
        subscriber.send(0x40, (short) unacknowledged.remove(0).id());
      }
    }
    Map<String, List<String>> modelled = new TreeMap<>();
    while (!expected.isEmpty()) {
      Publish publish = expected.remove(0);
      note(modelled, publish);
      if (acknowledges && publish.qos() > 0) {
        model.acknowledge(publish.id());
      }
    }
    assertThat(modelled).isEqualTo(real);
  }

  private Publish parse(String packet) {
    ByteBuffer in = ByteBuffer.wrap(HexFormat.of().parseHex(packet));
    int first = in.get();
    byte[] topic = new byte[in.getShort()];
    int qos = (first >> 1) & 3;
    in.get(topic);
    int id = qos > 0 ? in.getChar() : 0;
    List<Integer> labels = new ArrayList<>();
    for (int left = properties.length == 0 ? 0 : in.get(); left > 0; left -= 2) {
      labels.add(in.getShort() & 0xff);
    }
    byte[] payload = Arrays.copyOfRange(in.array(), in.position(), in.limit());
    return new Publish(
        new String(topic, UTF_8),
        payload,
        qos,
        id,
        (first & 1) != 0,
        (first & 8) != 0,
        0,
        null,
        labels);
  }

  private static void note(Map<String, List<String>> byTopic, Publish publish) {
    byTopic
        .computeIfAbsent(publish.topic(), unused -> new ArrayList<>())
        .add(
            "%s q%d r%b d%b"
                .formatted(
                    new String(publish.payload(), UTF_8),
                    publish.qos(),
                    publish.retain(),
                    publish.duplicate()));
  }
}
