package io.freshcast.station.core.v1;

import io.freshcast.protocol.Aead;
import io.freshcast.protocol.Wire;
import io.freshcast.station.core.state.Attachment;
import io.freshcast.station.core.state.Feed;
import io.freshcast.station.core.state.Topic;
import java.util.HashSet;
import java.util.Set;
import java.util.function.IntSupplier;
import java.util.random.RandomGenerator;
import java.util.stream.LongStream;
import javax.crypto.SecretKey;

/** Each topic's key and key id. Topics have the negative key ids, and connections the positive. */
final class TopicKeys {
  /** {@code connection} is the key id of the one connection that it was made for, or 0. */
  record TopicKey(int id, SecretKey key, int connection) {}

  private static final Attachment<Topic, TopicKey> KEY = Attachment.on(Topic.class);

  private final Set<Integer> inUse = new HashSet<>();
  private final RandomGenerator random;

  TopicKeys(RandomGenerator random) {
    this.random = random;
  }

  /**
   * Returns key ids for connections, in an order that differs with each run. It steps round a prime
   * modulus, so none repeats: drawn at random, some of 100,000 would.
   */
  static IntSupplier forConnections(RandomGenerator random) {
    return forConnections(random, Integer.MAX_VALUE);
  }

  /** The same from 1 to {@code prime}. */
  static IntSupplier forConnections(RandomGenerator random, int prime) {
    int stride = random.nextInt(1, prime);
    return LongStream.iterate(random.nextInt(prime), at -> (at + stride) % prime)
            .mapToInt(at -> (int) at + 1)
            .iterator()
        ::nextInt;
  }

  /** Moves a topic to a fresh key id and key, which those who had the old one cannot read. */
  void rekey(Topic topic) {
    rekey(topic, 0);
  }

  /**
   * Gives a topic that goes to one user alone a key for each of that user's connections. Whoever
   * steals the user's key and joins can then open no earlier recording of it.
   */
  void renewIfPrivate(Feed feed) {
    if (feed.audienceSize() == 1 && feed.topic().feedCount() == 1) {
      int connection = UserConnections.liveOf(feed.pair(0).user()).keyId;
      if (of(feed.topic()).connection() != connection) {
        rekey(feed.topic(), connection);
      }
    }
  }

  private void rekey(Topic topic, int connection) {
    int keyId;
    do {
      keyId = random.nextInt() | Integer.MIN_VALUE;
    } while (!inUse.add(keyId));
    close(topic);
    KEY.set(topic, new TopicKey(keyId, Aead.key(Wire.newKey(random)), connection));
  }

  void close(Topic topic) {
    TopicKey old = KEY.find(topic);
    if (old != null) {
      inUse.remove(old.id());
    }
  }

  static TopicKey of(Topic topic) {
    return KEY.get(topic);
  }
}
