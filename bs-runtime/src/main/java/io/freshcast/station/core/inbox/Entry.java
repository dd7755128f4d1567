package io.freshcast.station.core.inbox;

import io.freshcast.station.core.observe.Counters;
import org.jspecify.annotations.Nullable;

/** One topic in the {@link Inbox}, which writes these fields. */
final class Entry {
  final String topic;
  long version;
  byte @Nullable [] payload;
  long changedNs;
  PublishHistory history = PublishHistory.EMPTY;
  Counters.@Nullable Refusal refusal;
  @Nullable Double learntLambda;

  /** It comes from the store, so an agent may hold a later value that was never stored. */
  boolean restored;

  /** It has a change that the core is not to see yet. */
  boolean withheld;

  Entry(String topic) {
    this.topic = topic;
  }

  long bytes() {
    return Inbox.ENTRY_BYTES + topic.length() + (payload == null ? 0L : payload.length);
  }

  Change snapshot() {
    return new Change(topic, version, payload, changedNs, history, refusal, learntLambda);
  }
}
