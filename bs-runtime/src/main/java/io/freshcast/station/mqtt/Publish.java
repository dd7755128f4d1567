package io.freshcast.station.mqtt;

import io.freshcast.station.core.inbox.Offer;
import io.freshcast.station.core.inbox.PublishHistory;
import org.jspecify.annotations.Nullable;

/**
 * A PUBLISH packet.
 *
 * @param topic empty if it was not UTF-8
 * @param payload null if it was too large to keep
 */
public record Publish(
    String topic, byte @Nullable [] payload, int qos, int id, boolean retain, boolean duplicate) {
  public Offer toOffer(Offer.Retention retention, boolean withheld) {
    return new Offer(topic, deletes() ? null : payload, mark(), retention, withheld);
  }

  /** See {@link PublishHistory}. */
  public int mark() {
    return payload == null
        ? PublishHistory.UNREAD
        : PublishHistory.markOf(deletes() ? null : payload);
  }

  /** An empty retained message deletes the value. */
  public boolean deletes() {
    return retain && payload != null && payload.length == 0;
  }
}
