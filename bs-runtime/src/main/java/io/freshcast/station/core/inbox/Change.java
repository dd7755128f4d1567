package io.freshcast.station.core.inbox;

import io.freshcast.station.core.observe.Counters;
import io.freshcast.station.core.state.Expiry;
import org.jspecify.annotations.Nullable;

/**
 * The latest of one topic, on its way to the core or to the store.
 *
 * @param version 0 if the topic is to be forgotten altogether
 * @param payload null for a deletion
 * @param changedNs when it first differed from what was last handed over
 * @param old whether it was published long before, and comes from the store or a replay
 * @param expiry null for a value that lasts. The store has no use for it.
 * @param refusal why a later update was refused, which makes this version out of date
 * @param refusedLifetime the times of that update
 * @param learntLambda what an earlier run learnt of it
 */
public record Change(
    String topic,
    long version,
    byte @Nullable [] payload,
    long changedNs,
    boolean old,
    Lifetime lifetime,
    @Nullable Expiry expiry,
    PublishHistory history,
    Counters.@Nullable Refusal refusal,
    Lifetime refusedLifetime,
    @Nullable Double learntLambda) {
  /** A value with no past. */
  public Change(String topic, long version, byte @Nullable [] payload, long changedNs) {
    this(
        topic,
        version,
        payload,
        changedNs,
        /* old= */ false,
        Lifetime.UNKNOWN,
        null,
        PublishHistory.EMPTY,
        null,
        Lifetime.UNKNOWN,
        null);
  }

  public boolean isForgotten() {
    return version == 0;
  }

  public Change withLambda(@Nullable Double lambda) {
    return new Change(
        topic,
        version,
        payload,
        changedNs,
        old,
        lifetime,
        expiry,
        history,
        refusal,
        refusedLifetime,
        lambda);
  }

  public Change withRefusedLifetime(Lifetime times) {
    return new Change(
        topic,
        version,
        payload,
        changedNs,
        old,
        lifetime,
        expiry,
        history,
        refusal,
        times,
        learntLambda);
  }
}
