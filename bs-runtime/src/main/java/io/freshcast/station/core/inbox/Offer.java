package io.freshcast.station.core.inbox;

import io.freshcast.station.core.roster.TopicSettings;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * An update, as it is offered to the inbox. Its array is kept, and must not change.
 *
 * @param payload null for a deletion, or if it was too large to read
 * @param checksum see {@link PublishHistory}
 * @param withheld whether to store it but not yet send it, as a newer one is likely to follow
 * @param fingerprint equal for payloads that differ only in ignored fields, or 0 if there is none
 */
public record Offer(
    String topic,
    byte @Nullable [] payload,
    int checksum,
    Retention retention,
    boolean withheld,
    Age age,
    long fingerprint) {
  /** How a broker treats a message. */
  public enum Retention {
    /** It is not retained, or that is not known. */
    NONE,
    RETAINED,
    /** It comes from the broker's memory, so it is no update if it is the last one again. */
    REPLAYED
  }

  /**
   * What is known of a message's time.
   *
   * @param mostMs it was published at most so long ago
   * @param leftMs what is left of its own expiry interval, or {@link TopicSettings#FOR_EVER}
   */
  public record Age(long mostMs, long leftMs) {
    /** Longer than any rule's lifetime. */
    public static final long UNKNOWN_MS = Duration.ofDays(3650).toMillis();

    public static final Age NEW = new Age(0, TopicSettings.FOR_EVER);
  }

  /** A value, or with a null payload a deletion, that no broker retains. */
  public static Offer of(String topic, byte @Nullable [] payload) {
    return new Offer(
        topic,
        payload,
        PublishHistory.checksumOf(payload),
        Retention.NONE,
        /* withheld= */ false,
        Age.NEW,
        0);
  }

  public Offer withFingerprint(long print) {
    return new Offer(topic, payload, checksum, retention, withheld, age, print);
  }

  boolean isUnread() {
    return payload == null && checksum == PublishHistory.UNREAD;
  }
}
