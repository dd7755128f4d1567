package io.freshcast.emulator.bench;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.freshcast.station.core.observe.Counters;
import io.freshcast.station.core.observe.Events;
import io.freshcast.station.runtime.StationRuntime;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * How fast JSON updates of 100,000 topics come in through the listener with 1,000 rules, beside the
 * same station with none. The rules give the settings in turn, and every topic has one.
 */
final class RuleCost {
  private static final int RULES = 1000;
  private static final int TOPICS = 100_000;
  private static final int ROUNDS = 11;

  /** Longer than the store waits before it writes. */
  private static final long SETTLE_NS = 1_500_000_000;

  private static final List<String> SETTINGS =
      List.of("weight: 5", "expire-after: 1h", "ignore-fields: [linkquality, last_seen]");

  private RuleCost() {}

  static List<Figure> measure() throws IOException {
    return List.of(
        compare("weights and lifetimes", SETTINGS.subList(0, 2)),
        compare("those and ignored fields", SETTINGS));
  }

  private static Figure compare(String kinds, List<String> settings) throws IOException {
    String rules =
        IntStream.range(0, RULES)
            .mapToObj(
                n -> "  - {match: site/" + n + "/+, " + settings.get(n % settings.size()) + "}\n")
            .collect(Collectors.joining("", "topics:\n", ""));
    try (Testbed plain = new Testbed(1);
        Testbed ruled = new Testbed(1)) {
      List<StationRuntime> stations = List.of(start(plain, ""), start(ruled, rules));
      double[][] rates = new double[2][ROUNDS];
      byte[] burst = Ingest.burst(3 * TOPICS, RuleCost::topic, RuleCost::payload);
      for (int round = 0; round < ROUNDS; round++) {
        for (int i = 0; i < rates.length; i++) {
          rates[i][round] = rate(stations.get(i), burst);
        }
      }
      return new Figure(
          "updates a second with 1,000 rules of " + kinds,
          median(rates[1]),
          "with none",
          median(rates[0]),
          "");
    }
  }

  /** The two stations share a heap, so neither is left the other's garbage. */
  private static double rate(StationRuntime station, byte[] burst) throws IOException {
    double rate =
        Ingest.rate(
            requireNonNull(station.mqttAddress()).getPort(),
            burst,
            3 * TOPICS,
            () -> station.counters().get(Counters.Count.UPDATES_RECEIVED));
    LockSupport.parkNanos(SETTLE_NS);
    System.gc();
    return rate;
  }

  private static double median(double[] values) {
    return Arrays.stream(values).sorted().toArray()[values.length / 2];
  }

  private static StationRuntime start(Testbed bed, String rules) throws IOException {
    Path config = bed.write(rules + "mqtt: {embedded: '127.0.0.1:0'}");
    Files.writeString(config, Files.readString(config).replace("topics: t/0", "topics: '#'"));
    return bed.start(config, Events.NONE);
  }

  private static String topic(int n) {
    return "site/" + n % RULES + "/" + n % TOPICS / RULES;
  }

  /** Each is a real change, so that no rule saves any work. */
  private static byte[] payload(int n) {
    return ("{\"battery\":97,\"last_seen\":"
            + n
            + ",\"linkquality\":"
            + n % 255
            + ",\"temperature\":"
            + n
            + "}")
        .getBytes(UTF_8);
  }
}
