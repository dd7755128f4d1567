package io.freshcast.station.mqtt;

import io.freshcast.station.core.inbox.Offer;
import io.freshcast.station.core.inbox.PublishHistory;
import io.freshcast.station.core.roster.TopicSettings;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A PUBLISH packet.
 *
 * @param topic empty if it was not UTF-8
 * @param payload null if it was too large to keep
 * @param expirySeconds its expiry interval, or 0 if it has none
 * @param republishedFrom the store that an agent had it from, or null if no agent says so
 * @param subscriptionIds the identifiers of the subscriptions that it was sent for
 */
public record Publish(
    String topic,
    byte @Nullable [] payload,
    int qos,
    int id,
    boolean retain,
    boolean duplicate,
    long expirySeconds,
    @Nullable Long republishedFrom,
    List<Integer> subscriptionIds) {
  public Publish(
      String topic, byte @Nullable [] payload, int qos, int id, boolean retain, boolean duplicate) {
    this(topic, payload, qos, id, retain, duplicate, 0, null);
  }

  /** A message with no subscription identifiers. */
  public Publish(
      String topic,
      byte @Nullable [] payload,
      int qos,
      int id,
      boolean retain,
      boolean duplicate,
      long expirySeconds,
      @Nullable Long republishedFrom) {
    this(topic, payload, qos, id, retain, duplicate, expirySeconds, republishedFrom, List.of());
  }

  /** It was published at most {@code ageMs} ago. */
  public Offer toOffer(Offer.Retention retention, boolean withheld, long ageMs) {
    Offer.Age age =
        new Offer.Age(ageMs, expirySeconds == 0 ? TopicSettings.FOR_EVER : 1000 * expirySeconds);
    return new Offer(topic, deletes() ? null : payload, checksum(), retention, withheld, age, 0);
  }

  /** What its flag says, where that can be believed. */
  public Offer.Retention retention() {
    return retain ? Offer.Retention.RETAINED : Offer.Retention.NONE;
  }

  /** See {@link PublishHistory}. */
  public int checksum() {
    return payload == null
        ? PublishHistory.UNREAD
        : PublishHistory.checksumOf(deletes() ? null : payload);
  }

  /** Whether it is a station's own value, which one of its agents has published again. */
  public boolean isEchoOf(long storeId) {
    return republishedFrom != null && republishedFrom == storeId;
  }

  /** An empty retained message deletes the value. */
  public boolean deletes() {
    return retain && payload != null && payload.length == 0;
  }
}
