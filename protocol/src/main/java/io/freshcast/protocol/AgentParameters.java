package io.freshcast.protocol;

import org.jspecify.annotations.Nullable;

/**
 * What an agent tells a station in its hello.
 *
 * @param pollable whether it offers to acknowledge only when asked
 * @param once whether it leaves as soon as it is current
 * @param wakeEveryNs how often it wakes, or 0 if it does not sleep
 * @param mark where it resumes, or null if it keeps no marks
 */
public record AgentParameters(
    boolean pollable, boolean once, long wakeEveryNs, @Nullable Mark mark) {
  /** An agent that acknowledges every record, as the first release's did. */
  public static final AgentParameters EAGER = new AgentParameters(false, false, 0, null);

  public static final AgentParameters POLLABLE = new AgentParameters(true, false, 0, null);

  public AgentParameters withMark(Mark next) {
    return new AgentParameters(pollable, once, wakeEveryNs, next);
  }
}
