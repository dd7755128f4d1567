package io.freshcast.emulator.bench;

import io.freshcast.station.cell.Events;
import io.freshcast.station.config.Config;
import io.freshcast.station.runtime.Gateway;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

/**
 * Heap and start-up time at 10,000 and 100,000 users, each joined and holding a value of its own.
 */
final class Scale {
  private static final int PAYLOAD_BYTES = 32;

  private record Cost(double heapBytesPerUser, double startSeconds) {}

  private Scale() {}

  static List<Figure> measure() throws IOException, InterruptedException {
    // One baseline for all, so whatever an earlier station leaves behind counts against the next.
    long heapBefore = liveHeap();
    cost(2_000, heapBefore); // warms the code up
    Cost small = cost(10_000, heapBefore);
    Cost large = cost(100_000, heapBefore);
    return List.of(
        new Figure(
            "heap for each of 100,000 users",
            large.heapBytesPerUser(),
            "of 10,000",
            small.heapBytesPerUser(),
            "B"),
        new Figure(
            "start-up with 100,000 users",
            large.startSeconds(),
            "with 10,000",
            small.startSeconds(),
            "s"));
  }

  private static Cost cost(int users, long heapBefore) throws IOException, InterruptedException {
    try (Testbed bed = new Testbed(users)) {
      Path config = bed.write("packets-per-slot: 100\nmqtt: {embedded: off}");
      try (Gateway first = Gateway.start(Config.read(config), Gateway.prometheus(), Events.NONE)) {
        IntStream.range(0, users).forEach(n -> bed.offer(first, n, PAYLOAD_BYTES));
      }
      System.gc();
      long startNs = System.nanoTime();
      Gateway station = bed.start(config, Events.NONE);
      double seconds = (System.nanoTime() - startNs) / 1e9;
      serveAll(bed, station);
      return new Cost((double) (liveHeap() - heapBefore) / users - PAYLOAD_BYTES, seconds);
    }
  }

  /** The fleet is gone when this returns, so that only the station is weighed. */
  private static void serveAll(Testbed bed, Gateway station)
      throws IOException, InterruptedException {
    AtomicInteger delivered = new AtomicInteger();
    Fleet fleet = bed.join(station.udpAddress(), delivered::incrementAndGet);
    Testbed.await(
        "every value",
        () -> delivered.get() >= bed.users && station.picture().summary().aosSeconds() == 0);
    fleet.close();
  }

  /** The serial collector leaves some garbage in place except at every fourth full collection. */
  private static long liveHeap() {
    return LongStream.generate(Scale::heapAfterCollection).limit(4).min().orElseThrow();
  }

  private static long heapAfterCollection() {
    System.gc();
    return ManagementFactory.getMemoryMXBean().getHeapMemoryUsage().getUsed();
  }
}
