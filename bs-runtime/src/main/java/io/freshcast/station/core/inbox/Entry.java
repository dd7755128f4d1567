package io.freshcast.station.core.inbox;

import io.freshcast.station.core.observe.Counters;
import io.freshcast.station.core.roster.TopicSettings;
import io.freshcast.station.core.state.Expiry;
import io.freshcast.station.core.timer.TimerHeap;
import org.jspecify.annotations.Nullable;

/** One topic in the {@link Inbox}. Each field has one writer in this package. */
final class Entry extends TimerHeap.Entry {
  final String topic;
  long version;
  byte @Nullable [] payload;
  long changedNs;
  TopicSettings settings = TopicSettings.DEFAULT;
  Lifetime lifetime = Lifetime.UNKNOWN;
  @Nullable Expiry expiry;
  long fingerprint;
  PublishHistory history = PublishHistory.EMPTY;
  Counters.@Nullable Refusal refusal;
  Lifetime refusedLifetime = Lifetime.UNKNOWN;
  @Nullable Double learntLambda;

  /** The version under which its value first came, or 0 if that was in an earlier run. */
  long firstVersion;

  /** The last version that the core has taken. */
  long takenVersion;

  /** A broker's replay has shown that its version from an earlier run is still the latest. */
  boolean confirmed;

  /** Its version from an earlier run has been sent to an agent. */
  boolean offered;

  /** See {@link Change#old}. */
  boolean old;

  /** It has a change that the core is not to see yet. */
  boolean withheld;

  /** Whether any user wants it. The core sees no other. */
  boolean wanted = true;

  Entry(String topic) {
    this.topic = topic;
  }

  long bytes() {
    return Inbox.ENTRY_BYTES + topic.length() + (payload == null ? 0L : payload.length);
  }

  Change snapshot() {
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
        learntLambda);
  }

  Change forCore() {
    return wanted ? snapshot() : new Change(topic, 0, null, changedNs);
  }
}
