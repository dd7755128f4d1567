package io.freshcast.station.mqtt;

import io.freshcast.station.core.inbox.Inbox;
import io.freshcast.station.core.observe.Counters;
import io.freshcast.station.intake.Intake;
import org.jspecify.annotations.Nullable;

/**
 * A PUBLISH packet.
 *
 * @param topic empty if it was not UTF-8
 * @param payload null if it was too large to keep
 */
record Publish(
    String topic, byte @Nullable [] payload, int qos, int id, boolean retain, boolean duplicate) {
  /** Returns why the station refused it, if it did. */
  Counters.@Nullable Refusal offerTo(Intake intake, Inbox.Retention retention) {
    return payload == null
        ? intake.refuseTooLarge(topic)
        : intake.offer(topic, deletes() ? null : payload, retention);
  }

  /** An empty retained message deletes the value. */
  boolean deletes() {
    return retain && payload != null && payload.length == 0;
  }
}
