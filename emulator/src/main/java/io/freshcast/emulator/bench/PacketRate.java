package io.freshcast.emulator.bench;

import io.freshcast.emulator.bench.v1.BareSender;
import io.freshcast.emulator.live.Player;
import io.freshcast.station.config.Config;
import io.freshcast.station.core.observe.Events;
import io.freshcast.station.runtime.StationRuntime;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;

/**
 * The most values a second, beside a {@link BareSender}. The fleet that answers may be the slower
 * end, so the rate is also given for each second of CPU on the sending thread.
 */
final class PacketRate {
  private static final int USERS = 1000;
  private static final int IN_FLIGHT = 64;

  /** Two of these do not fit a datagram, so both send the same datagrams. */
  private static final int PAYLOAD_BYTES = 600;

  private static final long WARM_UP_NS = 10_000_000_000L;
  private static final long MEASURED_NS = 8_000_000_000L;

  private record Rate(double perSecond, double perCpuSecond) {}

  private PacketRate() {}

  static List<Figure> measure() throws IOException {
    Rate bare = bare();
    Rate station = station();
    return List.of(
        new Figure(
            "packets a second", station.perSecond(), "bare Netty loop", bare.perSecond(), ""),
        new Figure(
            "packets a second of the thread's CPU",
            station.perCpuSecond(),
            "bare Netty loop",
            bare.perCpuSecond(),
            ""));
  }

  private static Rate bare() throws IOException {
    try (Testbed bed = new Testbed(USERS)) {
      BareSender sender = bed.parts.add(new BareSender(Config.read(bed.write("")), PAYLOAD_BYTES));
      AtomicLong delivered = new AtomicLong();
      bed.parts.add(bed.join(sender.address(), delivered::incrementAndGet));
      sender.prime(IN_FLIGHT);
      return watch(delivered, "freshcast-bare");
    }
  }

  private static Rate station() throws IOException {
    try (Testbed bed = new Testbed(USERS)) {
      StationRuntime station =
          bed.start(bed.write("packets-per-slot: 10000\nmqtt: {embedded: off}"), Events.NONE);
      AtomicLong delivered = new AtomicLong();
      bed.parts.add(
          bed.join(
              station.udpAddress(),
              () -> bed.offer(station, IN_FLIGHT + delivered.getAndIncrement(), PAYLOAD_BYTES)));
      IntStream.range(0, IN_FLIGHT).forEach(n -> bed.offer(station, n, PAYLOAD_BYTES));
      return watch(delivered, "freshcast-slots");
    }
  }

  private static Rate watch(AtomicLong delivered, String threadName) {
    long id =
        Thread.getAllStackTraces().keySet().stream()
            .filter(thread -> thread.getName().startsWith(threadName))
            .mapToLong(Thread::getId)
            .max()
            .orElseThrow();
    Player.waitUntil(System.nanoTime() + WARM_UP_NS);
    long before = delivered.get();
    long cpuBeforeNs = ManagementFactory.getThreadMXBean().getThreadCpuTime(id);
    Player.waitUntil(System.nanoTime() + MEASURED_NS);
    double packets = (double) (delivered.get() - before);
    return new Rate(
        1e9 * packets / MEASURED_NS,
        1e9 * packets / (ManagementFactory.getThreadMXBean().getThreadCpuTime(id) - cpuBeforeNs));
  }
}
