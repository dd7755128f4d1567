package io.freshcast.system.programs;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import io.freshcast.agent.Agent;
import io.freshcast.agent.sink.MqttPublisher;
import io.freshcast.emulator.host.Tools;
import io.freshcast.emulator.live.Player;
import io.freshcast.input.Addresses;
import io.freshcast.input.Quantities;
import io.freshcast.system.support.Child;
import io.freshcast.system.support.Site;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.extension.RegisterExtension;

/**
 * A long run with users coming and going. It is too long for CI: give {@code
 * -Dfreshcast.soak=15min}.
 */
@EnabledIfSystemProperty(named = "freshcast.soak", matches = ".+")
class SoakIT {
  private static final int USERS = 12;
  private static final List<String> WATCHED =
      List.of(
          "jvm_buffer_memory_used_bytes{id=\"direct\"}",
          "jvm_threads_live_threads",
          "freshcast_store_file_bytes");

  @RegisterExtension final Site site = new Site();

  private final Random random = new Random(1);

  @Test
  void heapDirectMemoryThreadsAndTheStoreStayFlat() throws Exception {
    for (int n = 0; n < USERS; n++) {
      site.user("u" + n, "t/" + n + "/#", "shared");
    }
    Child station =
        site.run(
            "env",
            "JAVA_OPTS=-Dio.netty.leakDetection.level=paranoid",
            "freshcast-station",
            "run",
            "--config",
            site.config());
    InetSocketAddress udp = Addresses.resolve(station.awaitMatch("on UDP (\\S+) "), 0);
    InetSocketAddress mqtt = Addresses.resolve(station.awaitMatch("MQTT on (\\S+)\n"), 0);
    InetSocketAddress http = Addresses.resolve(station.awaitMatch("http://(\\S+)/"), 0);
    Map<Integer, Agent> agents = new HashMap<>();
    site.closing(() -> agents.values().forEach(Agent::close));
    Map<String, List<Double>> series = new TreeMap<>();
    long seconds = Quantities.duration(System.getProperty("freshcast.soak")).toSeconds();
    long zeroNs = System.nanoTime();
    for (long second = 0; second < seconds; second++) {
      int user = random.nextInt(USERS);
      Optional.ofNullable(
              agents.put(
                  user,
                  Agent.builder()
                      .station(Addresses.text(udp))
                      .name("u" + user)
                      .keyFile(site.key("u" + user))
                      .start()))
          .ifPresent(Agent::close);
      if (second % 10 == 0) {
        site.user("guest-" + (second - 10)).user("guest-" + second, "#").config();
        station.signal("HUP");
        sample(station, Site.get(http, "/metrics").body())
            .forEach(
                (name, value) ->
                    series.computeIfAbsent(name, unused -> new ArrayList<>()).add(value));
      }
      publishFor(mqtt, zeroNs + SECONDS.toNanos(second));
    }
    series.forEach(
        (name, values) -> {
          int third = values.size() / 3;
          double middle = Collections.max(values.subList(third, 2 * third));
          double last = Collections.max(values.subList(2 * third, values.size()));
          System.out.printf(
              "%s: at most %.0f in the middle third, and %.0f in the last%n", name, middle, last);
          assertThat(last).as(name).isLessThanOrEqualTo(1.2 * middle);
        });
    assertThat(station.err()).doesNotContain("LEAK", "ERROR");
  }

  private void publishFor(InetSocketAddress mqtt, long startNs) throws IOException {
    try (MqttPublisher publisher = new MqttPublisher(mqtt)) {
      for (int n = 0; n < 150; n++) {
        Player.waitUntil(startNs + n * 5_000_000L);
        byte[] payload = new byte[n % 50 == 0 ? 5000 : random.nextInt(100)];
        random.nextBytes(payload);
        publisher.publish(
            n % 10 == 1 ? "shared" : "t/" + random.nextInt(USERS) + "/" + random.nextInt(10),
            payload,
            n % 10 == 0 ? 1 : 0,
            true);
      }
    }
  }

  private Map<String, Double> sample(Child station, String metrics) throws IOException {
    Map<String, Double> sample = new HashMap<>();
    WATCHED.forEach(
        name ->
            sample.put(
                name,
                metrics
                    .lines()
                    .filter(line -> line.startsWith(name + " "))
                    .map(line -> Double.valueOf(line.substring(name.length())))
                    .findFirst()
                    .orElseThrow()));
    String histogram =
        Tools.run(
            List.of(
                Path.of(System.getProperty("java.home"), "bin", "jcmd").toString(),
                Long.toString(station.pid()),
                "GC.class_histogram"));
    sample.put(
        "live heap bytes",
        Double.valueOf(histogram.substring(histogram.strip().lastIndexOf(' ')).strip()));
    return sample;
  }
}
