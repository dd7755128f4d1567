package io.freshcast.agent.core;

import org.jspecify.annotations.Nullable;

/**
 * A value that is newer than any delivered before, or with a null payload a deletion.
 *
 * @param store the identity of the station's store
 * @param expires whether the agent will delete it at some time
 * @param amends whether it is the last delivery again, with only {@code expires} changed. That is
 *     no new value, and is only for a sink that keeps track of what expires.
 */
public record Delivery(
    String topic,
    long version,
    byte @Nullable [] payload,
    long store,
    boolean expires,
    boolean amends) {
  public Delivery(
      String topic, long version, byte @Nullable [] payload, long store, boolean expires) {
    this(topic, version, payload, store, expires, /* amends= */ false);
  }

  public Delivery(String topic, long version, byte @Nullable [] payload, long store) {
    this(topic, version, payload, store, /* expires= */ false);
  }

  public Delivery expiring(boolean nowExpires) {
    return new Delivery(topic, version, payload, store, nowExpires);
  }

  public Delivery asAmendment() {
    return new Delivery(topic, version, payload, store, expires, /* amends= */ true);
  }
}
