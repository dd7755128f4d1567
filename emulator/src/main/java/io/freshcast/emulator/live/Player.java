package io.freshcast.emulator.live;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.freshcast.emulator.link.Seeds;
import io.freshcast.emulator.scenario.Scenario;
import java.io.IOException;
import java.util.Comparator;
import java.util.PriorityQueue;
import java.util.concurrent.locks.LockSupport;
import java.util.function.LongSupplier;

/** Publishes a scenario's updates at their times, on the calling thread. */
public final class Player {
  /** Takes an update at the moment when it is due. */
  public interface Output {
    void publish(Scenario.Topic topic, long version, byte[] payload) throws IOException;
  }

  private record Next(long atNs, long version, Scenario.Topic topic, LongSupplier timesNs) {}

  private final PriorityQueue<Next> queue =
      new PriorityQueue<>(Comparator.comparingLong(Next::atNs));

  /** It draws the same times from a seed as the simulator does. */
  public Player(Scenario scenario, long seed) {
    for (Scenario.Topic topic : scenario.topics()) {
      LongSupplier timesNs =
          topic
              .traffic()
              .timesNs(Seeds.stream(seed, "topic " + topic.name()), scenario.ceiling().slotNs());
      queue.add(new Next(timesNs.getAsLong(), 1, topic, timesNs));
    }
  }

  /** A payload begins with its version, so that whoever gets it can tell which it is. */
  public static byte[] payload(long version, int size) {
    String number = Long.toString(version);
    return (number + ".".repeat(Math.max(0, size - number.length()))).getBytes(UTF_8);
  }

  public static long versionIn(byte[] payload) {
    long version = 0;
    for (int at = 0; at < payload.length && Character.isDigit(payload[at]); at++) {
      version = 10 * version + payload[at] - '0';
    }
    return version;
  }

  /** Plays on until {@code untilNs} after {@code zeroNs}, which is on {@link System#nanoTime}. */
  public void play(long zeroNs, long untilNs, Output output) throws IOException {
    while (queue.element().atNs() < untilNs) {
      Next next = queue.remove();
      waitUntil(zeroNs + next.atNs());
      output.publish(next.topic(), next.version(), payload(next.version(), next.topic().size()));
      queue.add(
          new Next(next.timesNs().getAsLong(), next.version() + 1, next.topic(), next.timesNs()));
    }
    waitUntil(zeroNs + untilNs);
  }

  public static void waitUntil(long timeNs) {
    for (long leftNs; (leftNs = timeNs - System.nanoTime()) > 0; ) {
      LockSupport.parkNanos(leftNs);
    }
  }
}
