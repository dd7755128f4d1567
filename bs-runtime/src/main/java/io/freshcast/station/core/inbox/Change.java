package io.freshcast.station.core.inbox;

import org.jspecify.annotations.Nullable;

/**
 * The latest of one topic, on its way to the core or to the store.
 *
 * @param version 0 if the topic is to be forgotten altogether
 * @param payload null for a deletion
 * @param changedNs when it first differed from what was last handed over
 * @param retainedMark stands for the last retained payload that was seen, or is 0
 * @param learntLambda what an earlier run learnt of it
 */
public record Change(
    String topic,
    long version,
    byte @Nullable [] payload,
    long changedNs,
    int retainedMark,
    @Nullable Double learntLambda) {
  public boolean isForgotten() {
    return version == 0;
  }
}
