package io.freshcast.agent.core;

import org.jspecify.annotations.Nullable;

/**
 * A value that is newer than any delivered before, or with a null payload a deletion.
 *
 * @param store the identity of the station's store
 * @param expires whether the agent will delete it at some time
 */
public record Delivery(
    String topic, long version, byte @Nullable [] payload, long store, boolean expires) {
  public Delivery(String topic, long version, byte @Nullable [] payload, long store) {
    this(topic, version, payload, store, /* expires= */ false);
  }
}
