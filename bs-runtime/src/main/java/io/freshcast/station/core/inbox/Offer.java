package io.freshcast.station.core.inbox;

import org.jspecify.annotations.Nullable;

/**
 * An update, as it is offered to the inbox. Its array is kept, and must not change.
 *
 * @param payload null for a deletion, or if it was too large to read
 * @param mark see {@link PublishHistory}
 * @param withheld whether to store it but not yet send it, as a newer one is likely to follow
 */
public record Offer(
    String topic, byte @Nullable [] payload, int mark, Retention retention, boolean withheld) {
  /** How a broker treats a message. */
  public enum Retention {
    /** It is not retained, or that is not known. */
    NONE,
    RETAINED,
    /** It comes from the broker's memory, so it is no update if it equals the value held. */
    REPLAYED
  }

  /** A value, or with a null payload a deletion, that no broker retains. */
  public static Offer of(String topic, byte @Nullable [] payload) {
    return new Offer(
        topic, payload, PublishHistory.markOf(payload), Retention.NONE, /* withheld= */ false);
  }

  boolean isUnread() {
    return payload == null && mark == PublishHistory.UNREAD;
  }
}
