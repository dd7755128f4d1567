package io.freshcast.emulator.bench;

import static java.util.concurrent.TimeUnit.MINUTES;

import io.freshcast.emulator.bench.v1.Fleet;
import io.freshcast.emulator.live.StationFiles;
import io.freshcast.input.Credentials;
import io.freshcast.station.config.Config;
import io.freshcast.station.core.inbox.Offer;
import io.freshcast.station.core.observe.Events;
import io.freshcast.station.runtime.Parts;
import io.freshcast.station.runtime.StationRuntime;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.stream.IntStream;

/** A real station in this JVM, whose user {@code un} wants the topic {@code t/n}. */
final class Testbed implements AutoCloseable {
  private static final String SOCKETS =
      """
      udp: {listen: '127.0.0.1:0', delivery: unicast}
      http: {listen: '127.0.0.1:0'}
      users:
      """;

  final Parts parts = new Parts();
  final StationFiles files = parts.add(new StationFiles());
  final int users;

  private final Path key = files.folder().resolve("fleet.key");

  Testbed(int users) throws IOException {
    this.users = users;
    Credentials.createKey(key);
  }

  Path write(String settings) throws IOException {
    StringBuilder yaml = new StringBuilder(settings).append("\n").append(SOCKETS);
    IntStream.range(0, users)
        .forEach(
            n -> yaml.append("  - {name: u" + n + ", topics: t/" + n + ", key-file: fleet.key}\n"));
    return Files.writeString(files.folder().resolve("station.yaml"), yaml);
  }

  StationRuntime start(Path config, Events events) throws IOException {
    return parts.add(
        StationRuntime.start(Config.read(config), StationRuntime.prometheus(), events));
  }

  Fleet join(InetSocketAddress station, Runnable onValue) throws IOException {
    return new Fleet(station, users, Credentials.readKey(key), onValue);
  }

  /** Offers the nth update. The topics take turns. */
  void offer(StationRuntime station, long n, int bytes) {
    station
        .intake()
        .offer(Offer.of("t/" + n % users, ByteBuffer.allocate(bytes).putLong(n).array()));
  }

  static void await(String what, BooleanSupplier done) throws IOException {
    for (long endNs = System.nanoTime() + MINUTES.toNanos(2);
        !done.getAsBoolean();
        LockSupport.parkNanos(10_000_000)) {
      if (System.nanoTime() - endNs > 0) {
        throw new IOException("gave up waiting for " + what);
      }
    }
  }

  @Override
  public void close() {
    parts.close();
  }
}
