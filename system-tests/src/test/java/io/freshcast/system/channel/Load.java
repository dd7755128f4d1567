package io.freshcast.system.channel;

import io.freshcast.emulator.link.HalfDuplex;
import io.freshcast.emulator.link.Steps;
import io.freshcast.emulator.scenario.Scenario;
import io.freshcast.emulator.sim.Result;
import io.freshcast.emulator.sim.Simulation;
import io.freshcast.station.core.policy.PolicyName;
import java.util.Locale;
import java.util.function.Consumer;
import java.util.stream.IntStream;

/**
 * A cell on a half-duplex channel, with Poisson updates. Loss is the same both ways, and spread
 * evenly up to {@code worstLoss}.
 */
final class Load {
  static final long SECOND = 1_000_000_000;
  static final long SLOTS_A_SECOND = 10_000;

  String rates = "256kbit/s";
  int queueBytes = 16_000;
  int users = 10;
  int topics = 10;
  double updates = 200;
  double skew;
  int size = 200;
  double worstLoss = 0.3;
  int delayMs;
  boolean unicast;
  String lastUser = "";

  static Load with(Consumer<Load> changes) {
    Load load = new Load();
    changes.accept(load);
    return load;
  }

  /** The airtime of one value in a datagram of its own, at the first rate. */
  double packetSeconds() {
    return 8.0 * (size + 91) / Steps.rates(rates).at(0);
  }

  Simulation simulation(long seed) {
    return new Simulation(scenario(), PolicyName.WHITTLE, seed);
  }

  Result run(double seconds, long seed) {
    return simulation(seed).run((long) (seconds * SLOTS_A_SECOND));
  }

  Scenario scenario() {
    int groups = Math.min(users, topics);
    double weights = IntStream.rangeClosed(1, topics).mapToDouble(k -> Math.pow(k, -skew)).sum();
    StringBuilder yaml =
        new StringBuilder(new HalfDuplex.Channel(Steps.rates(rates), queueBytes, 16).yaml());
    yaml.append(
        String.format(
            "slot: 0.1ms%ndelay: %dms%ndelivery: %s%ntopics:%n",
            delayMs, unicast ? "unicast" : "broadcast"));
    for (int k = 0; k < topics; k++) {
      double lambda = updates / SLOTS_A_SECOND * Math.pow(k + 1, -skew) / weights;
      yaml.append(
          String.format(
              Locale.ROOT,
              "  - {name: %d/%d, size: %d, update-probability: %.12f}%n",
              k % groups,
              k,
              size,
              lambda));
    }
    yaml.append("users:\n");
    for (int n = 1; n <= users; n++) {
      double loss = worstLoss * n / users;
      yaml.append(
          String.format(
              Locale.ROOT,
              "  - {topics: %d/+, success-probability: %.4f, ack-loss: %.4f%s}%n",
              n % groups,
              1 - loss,
              loss,
              n == users ? lastUser : ""));
    }
    return Scenario.parse(yaml.toString());
  }

  @Override
  public String toString() {
    return String.format(
        "%s, queue %d, %d users, %d topics, %.3g updates/s of %d bytes, loss %.2f, delay %d ms,"
            + " unicast %b",
        rates, queueBytes, users, topics, updates, size, worstLoss, delayMs, unicast);
  }
}
