package io.freshcast.agent.core;

/**
 * How an agent stands with its station.
 *
 * @param currentNs the last time at which it is known to have held the latest of all its topics, or
 *     {@link #NEVER}
 */
public record Standing(boolean connected, long currentNs) {
  public static final long NEVER = Long.MIN_VALUE;
  public static final Standing NEW = new Standing(false, NEVER);
}
