package io.freshcast.emulator.bench;

import io.freshcast.emulator.bench.v1.Fleet;
import io.freshcast.station.config.Config;
import io.freshcast.station.core.observe.Events;
import io.freshcast.station.runtime.StationRuntime;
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
    cost(2_000); // warms the code up
    Cost small = cost(10_000);
    Cost large = cost(100_000);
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

  private static Cost cost(int users) throws IOException, InterruptedException {
    try (Testbed bed = new Testbed(users)) {
      Path config = bed.write("packets-per-slot: 100\nmqtt: {embedded: off}");
      fillStore(bed, config);

      long heapBefore = liveHeap();
      long startNs = System.nanoTime();
      StationRuntime station = bed.start(config, Events.NONE);
      double seconds = (System.nanoTime() - startNs) / 1e9;
      serveAll(bed, station);
      return new Cost((double) (liveHeap() - heapBefore) / users - PAYLOAD_BYTES, seconds);
    }
  }

  /** This has a frame of its own, as the interpreter would keep a dead local's station alive. */
  private static void fillStore(Testbed bed, Path config) throws IOException {
    try (StationRuntime first =
        StationRuntime.start(Config.read(config), StationRuntime.prometheus(), Events.NONE)) {
      IntStream.range(0, bed.users).forEach(n -> bed.offer(first, n, PAYLOAD_BYTES));
    }
  }

  /** The fleet is gone when this returns, so that only the station is weighed. */
  private static void serveAll(Testbed bed, StationRuntime station)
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
