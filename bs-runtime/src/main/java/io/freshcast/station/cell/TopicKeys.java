package io.freshcast.station.cell;

import static java.util.Objects.requireNonNull;

import io.freshcast.protocol.Aead;
import io.freshcast.protocol.Wire;
import io.freshcast.station.schedule.Topic;
import java.util.HashMap;
import java.util.Map;
import java.util.function.IntSupplier;
import java.util.random.RandomGenerator;
import java.util.stream.LongStream;
import javax.crypto.SecretKey;

/**
 * The key of each topic's key id. Sources have the negative key ids, and connections the positive.
 */
final class TopicKeys {
  private final Map<Integer, SecretKey> keys = new HashMap<>();
  private final RandomGenerator random;

  TopicKeys(RandomGenerator random) {
    this.random = random;
  }

  /**
   * Returns key ids for connections, in an order that differs with each run. It steps round a prime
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

  /** Moves a topic to a fresh key id and key, which those who had the old one cannot read. */
  void rekey(Topic source) {
    int keyId;
    do {
      keyId = random.nextInt() | Integer.MIN_VALUE;
    } while (keys.containsKey(keyId));
    close(source);
    keys.put(keyId, Aead.key(Wire.newKey(random)));
    source.moveTo(keyId);
  }

  void close(Topic source) {
    keys.remove(source.keyId());
  }

  SecretKey key(Topic source) {
    return requireNonNull(keys.get(source.keyId()));
  }
}
