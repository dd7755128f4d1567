package io.freshcast.station.mqtt;

import io.freshcast.input.Printable;
import io.freshcast.input.Quantities;
import io.freshcast.protocol.Wire;
import io.freshcast.station.cell.Counters;
import io.freshcast.station.cell.Inbox;
import io.freshcast.station.config.Config;
import io.freshcast.station.log.RateLimitedLog;
import io.freshcast.station.udp.SlotLoop;
import org.jspecify.annotations.Nullable;

/** Where every update comes in: it goes to the inbox, and the slot thread is woken. */
public final class Intake {
  private final Inbox inbox;
  private final SlotLoop slots;
  private final Config.Limits limits;
  private final Counters counters;
  private final RateLimitedLog.Kind refusals;

  public Intake(
      Inbox inbox, SlotLoop slots, Config.Limits limits, Counters counters, RateLimitedLog log) {
    this.inbox = inbox;
    this.slots = slots;
    this.limits = limits;
    this.counters = counters;
    refusals = log.kind(5);
  }

  /**
   * Offers a value, or with a null payload a deletion, and returns why it was refused, if it was.
   */
  public Counters.@Nullable Refusal offer(
      String topic, byte @Nullable [] payload, Inbox.Retention retention) {
    Counters.Refusal refusal = inbox.offer(topic, payload, retention, slots.nowNs());
    slots.nudge();
    return refusal == null ? null : logged(topic, refusal);
  }

  /** Says what a refusal means, and which setting is behind it. */
  public String explain(String topic, Counters.Refusal refusal) {
    return "refused an update of "
        + Printable.quoted(topic)
        + ": "
        + switch (refusal) {
          case TOO_LARGE ->
              "it is larger than limits.max-payload, "
                  + Quantities.sizeText(limits.maxPayloadBytes());
          case TOO_MANY_TOPICS -> "there are already limits.max-topics, " + limits.maxTopics();
          case STORE_FULL ->
              "the values would exceed limits.max-stored, "
                  + Quantities.sizeText(limits.maxStoredBytes());
          default ->
              "a topic must be 1 to " + Wire.MAX_TOPIC_BYTES + " bytes of UTF-8, with no + or #";
        };
  }

  int maxPayloadBytes() {
    return limits.maxPayloadBytes();
  }

  Counters.@Nullable Refusal offer(Publish publish, Inbox.Retention retention) {
    if (publish.payload() == null) {
      counters.add(Counters.Count.UPDATES_RECEIVED);
      counters.add(Counters.Refusal.TOO_LARGE);
      return logged(publish.topic(), Counters.Refusal.TOO_LARGE);
    }
    return offer(publish.topic(), publish.deletes() ? null : publish.payload(), retention);
  }

  private Counters.Refusal logged(String topic, Counters.Refusal refusal) {
    refusals.warn(() -> explain(topic, refusal));
    return refusal;
  }
}
