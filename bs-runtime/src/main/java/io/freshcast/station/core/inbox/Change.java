package io.freshcast.station.core.inbox;

import io.freshcast.station.core.observe.Counters;
import org.jspecify.annotations.Nullable;

/**
 * The latest of one topic, on its way to the core or to the store.
 *
 * @param version 0 if the topic is to be forgotten altogether
 * @param payload null for a deletion
 * @param changedNs when it first differed from what was last handed over
 * @param refusal why a later update was refused, which makes this version out of date
 * @param learntLambda what an earlier run learnt of it
 */
public record Change(
    String topic,
    long version,
    byte @Nullable [] payload,
    long changedNs,
    PublishHistory history,
    Counters.@Nullable Refusal refusal,
    @Nullable Double learntLambda) {
  /** A value with no past. */
  public Change(String topic, long version, byte @Nullable [] payload, long changedNs) {
    this(topic, version, payload, changedNs, PublishHistory.EMPTY, null, null);
  }

  public boolean isForgotten() {
    return version == 0;
  }

  public Change withLambda(@Nullable Double lambda) {
    return new Change(topic, version, payload, changedNs, history, refusal, lambda);
  }
}
