package io.freshcast.station.core.channel;

/**
 * The answer to a datagram.
 *
 * @param rttNs the round trip, less any wait at the agent
 * @param arrivalUs when the datagram arrived, by the agent's clock, or {@link #NO_CLOCK}
 * @param answerBytes the answer's size on the link
 */
public record Sample(Departure sent, PathDelay path, long rttNs, long arrivalUs, int answerBytes) {
  public static final long NO_CLOCK = -1;
}
