package io.freshcast.emulator.bench;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.NANOSECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import io.freshcast.emulator.live.Player;
import io.freshcast.input.Addresses;
import io.freshcast.station.core.observe.Events;
import io.freshcast.station.net.Transport;
import io.freshcast.station.runtime.StationRuntime;
import io.netty.channel.EventLoopGroup;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
import java.net.URI;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.random.RandomGenerator;
import java.util.stream.DoubleStream;
import org.HdrHistogram.ConcurrentHistogram;
import org.HdrHistogram.Histogram;

/** How late 1 ms slots begin under load, beside a thread that only keeps a 1 ms timer. */
final class Lateness {
  private static final long SLOT_NS = 1_000_000;
  private static final int UPDATES_PER_SLOT = 20;
  private static final int WARM_UP_SLOTS = 15_000;
  private static final int MEASURED_SLOTS = 30_000;

  private Lateness() {}

  static List<Figure> measure() throws IOException {
    Histogram slots = new ConcurrentHistogram(3);
    Histogram bare = new ConcurrentHistogram(3);
    try (Testbed bed = new Testbed(10_000)) {
      StationRuntime station =
          bed.start(
              bed.write("slot: 1ms\nmqtt: {embedded: off}"),
              new Events() {
                @Override
                public void slotBegan(long latenessNs) {
                  slots.recordValue(latenessNs);
                }
              });
      bed.parts.add(bed.join(station.udpAddress(), () -> {}));
      EventLoopGroup timer = Transport.thread("bare");
      bed.parts.add(() -> Transport.end(timer));
      tick(timer, System.nanoTime() + SLOT_NS, bare);
      ScheduledExecutorService scraper = Executors.newSingleThreadScheduledExecutor();
      bed.parts.add(scraper::shutdownNow);
      Future<?> scraping =
          scraper.scheduleAtFixedRate(
              () -> scrape(requireNonNull(station.httpAddress())), 0, 1, SECONDS);
      RandomGenerator random = new SplittableRandom(1);
      long zeroNs = System.nanoTime();
      for (long slot = 0; slot < WARM_UP_SLOTS + MEASURED_SLOTS; slot++) {
        if (slot == WARM_UP_SLOTS) {
          slots.reset();
          bare.reset();
        }
        Player.waitUntil(zeroNs + slot * SLOT_NS + random.nextLong(SLOT_NS));
        random.longs(UPDATES_PER_SLOT, 0, Long.MAX_VALUE).forEach(n -> bed.offer(station, n, 32));
      }
      if (scraping.isDone() || station.picture().summary().usersOnline() < bed.users) {
        throw new IOException(
            "a scrape failed or a user went offline, so the load was not the stated one");
      }
      return DoubleStream.of(50, 99)
          .mapToObj(
              percentile ->
                  new Figure(
                      "slot lateness, " + (int) percentile + "th percentile",
                      slots.getValueAtPercentile(percentile) / 1e3,
                      "bare timer loop",
                      bare.getValueAtPercentile(percentile) / 1e3,
                      "µs"))
          .toList();
    }
  }

  /** Like the station, it skips the ticks that it has missed. */
  private static void tick(EventLoopGroup timer, long dueNs, Histogram lateness) {
    timer.schedule(
        () -> {
          long lateNs = Math.max(0, System.nanoTime() - dueNs);
          lateness.recordValue(lateNs);
          tick(timer, dueNs + (lateNs / SLOT_NS + 1) * SLOT_NS, lateness);
        },
        dueNs - System.nanoTime(),
        NANOSECONDS);
  }

  private static void scrape(InetSocketAddress http) {
    try (InputStream in =
        URI.create("http://" + Addresses.text(http) + "/metrics")
            .toURL()
            .openConnection(java.net.Proxy.NO_PROXY)
            .getInputStream()) {
      in.transferTo(OutputStream.nullOutputStream());
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
