package io.freshcast.station.cell;

import static java.util.Objects.requireNonNull;

import io.freshcast.protocol.Aead;
import io.freshcast.protocol.Wire;
import io.freshcast.station.schedule.Source;
import java.util.HashMap;
import java.util.Map;
import java.util.function.IntSupplier;
import java.util.random.RandomGenerator;
import java.util.stream.LongStream;
import javax.crypto.SecretKey;

/** The key of each source's lane. Sources have the negative lanes, and connections the positive. */
final class Lanes {
  private final Map<Integer, SecretKey> keys = new HashMap<>();
  private final RandomGenerator random;

  Lanes(RandomGenerator random) {
    this.random = random;
  }

  /**
   * Returns lanes for connections, in an order that differs with each run. It steps round a prime
   * modulus, so none repeats: drawn at random, some of 100,000 would.
   */
  static IntSupplier forConnections(RandomGenerator random) {
    int prime = Integer.MAX_VALUE;
    int stride = random.nextInt(1, prime);
    return LongStream.iterate(random.nextInt(prime), at -> (at + stride) % prime)
            .mapToInt(at -> (int) at + 1)
            .iterator()
        ::nextInt;
  }

  /** Moves a source to a fresh lane and key, which those who had the old one cannot read. */
  void rekey(Source source) {
    int lane;
    do {
      lane = random.nextInt() | Integer.MIN_VALUE;
    } while (keys.containsKey(lane));
    close(source);
    keys.put(lane, Aead.key(Wire.newKey(random)));
    source.moveTo(lane);
  }

  void close(Source source) {
    keys.remove(source.lane());
  }

  SecretKey key(Source source) {
    return requireNonNull(keys.get(source.lane()));
  }
}
