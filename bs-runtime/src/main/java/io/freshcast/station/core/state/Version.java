package io.freshcast.station.core.state;

import io.freshcast.station.core.timer.TimerHeap;
import org.jspecify.annotations.Nullable;

/** One value's place in time. It has no payload, so that remembering it costs little. */
public final class Version {
  static final Version NONE = new Version(0, 0, null);

  private final long number;
  private final long createdNs;
  private final @Nullable Expiry expiry;
  private long supersededNs = TimerHeap.NEVER;
  private boolean sent;

  Version(long number, long createdNs, @Nullable Expiry expiry) {
    this.expiry = expiry;
    this.number = number;
    this.createdNs = createdNs;
  }

  public long number() {
    return number;
  }

  public long createdNs() {
    return createdNs;
  }

  /** Null for a value that lasts. */
  public @Nullable Expiry expiry() {
    return expiry;
  }

  /** When the topic next changed, which is where the AoS of whoever holds this starts. */
  public long supersededNs() {
    return supersededNs;
  }

  boolean wasSent() {
    return sent;
  }

  void onSent() {
    sent = true;
  }

  void onSuperseded(long changedNs) {
    supersededNs = Math.min(supersededNs, changedNs);
  }
}
