package io.freshcast.station.intake;

import io.freshcast.input.Printable;
import io.freshcast.input.Quantities;
import io.freshcast.protocol.Wire;
import io.freshcast.station.core.CoreRunner;
import io.freshcast.station.core.inbox.Inbox;
import io.freshcast.station.core.observe.Counters;
import io.freshcast.station.log.RateLimitedLog;
import org.jspecify.annotations.Nullable;

/** Where every update comes in: it goes to the inbox, and the slot thread is woken. */
public final class Intake {
  private final Inbox inbox;
  private final CoreRunner slots;
  private final Inbox.Limits limits;
  private final Counters counters;
  private final RateLimitedLog.Kind refusals;

  public Intake(
      Inbox inbox, CoreRunner slots, Inbox.Limits limits, Counters counters, RateLimitedLog log) {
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

  public int maxPayloadBytes() {
    return limits.maxPayloadBytes();
  }

  /** Refuses a value that was too large even to be read. */
  public Counters.Refusal refuseTooLarge(String topic) {
    counters.add(Counters.Count.UPDATES_RECEIVED);
    counters.add(Counters.Refusal.TOO_LARGE);
    return logged(topic, Counters.Refusal.TOO_LARGE);
  }

  private Counters.Refusal logged(String topic, Counters.Refusal refusal) {
    refusals.warn(() -> explain(topic, refusal));
    return refusal;
  }
}
