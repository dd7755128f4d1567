package io.freshcast.station.cell;

import static java.util.Objects.requireNonNull;

import io.freshcast.protocol.Aead;
import io.freshcast.protocol.Wire;
import io.freshcast.station.schedule.Source;
import java.util.HashMap;
import java.util.Map;
import java.util.random.RandomGenerator;
import javax.crypto.SecretKey;

/** The key of each source's lane. Sources have the negative lanes, and connections the positive. */
final class Lanes {
  private final Map<Integer, SecretKey> keys = new HashMap<>();
  private final RandomGenerator random;

  Lanes(RandomGenerator random) {
    this.random = random;
  }

  static int forConnection(RandomGenerator random) {
    return random.nextInt(1, Integer.MAX_VALUE);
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
