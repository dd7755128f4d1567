package io.freshcast.agent;

import io.freshcast.agent.sink.LinkStatus;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;

/**
 * Whether an agent can vouch for its values. A display greys them out when {@link #sinceCurrent} is
 * empty or too long.
 */
public final class AgentStatus {
  private final LinkStatus status;

  AgentStatus(LinkStatus status) {
    this.status = status;
  }

  /** {@return whether the agent and a station have heard each other lately} */
  public boolean isConnected() {
    return status.connected();
  }

  /**
   * {@return the last moment at which the station has confirmed that the agent held the latest
   * value of each of its topics} It is empty until the first.
   */
  public Optional<Instant> currentAt() {
    return status.currentAt();
  }

  /** {@return how long ago that is now, whatever is done to the time of day} */
  public Optional<Duration> sinceCurrent() {
    return status.sinceCurrent();
  }

  @Override
  public String toString() {
    return (isConnected() ? "connected" : "not connected")
        + currentAt().map(at -> ", current at " + at).orElse(", never current");
  }
}
