package io.freshcast.station.mqtt;

import org.jspecify.annotations.Nullable;

/**
 * A PUBLISH packet.
 *
 * @param topic empty if it was not UTF-8
 * @param payload null if it was too large to keep
 */
record Publish(
    String topic, byte @Nullable [] payload, int qos, int id, boolean retain, boolean duplicate) {
  /** An empty retained message deletes the value. */
  boolean deletes() {
    return retain && payload != null && payload.length == 0;
  }
}
