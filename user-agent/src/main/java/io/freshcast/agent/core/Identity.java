package io.freshcast.agent.core;

import io.freshcast.protocol.AgentParameters;

/**
 * Who the agent is.
 *
 * @param stations how many it may join, in order of preference
 * @param offer what its hellos ask for. If that has a mark, they carry the latest in its place.
 */
public record Identity(String name, byte[] key, int stations, AgentParameters offer) {
  public Identity(String name, byte[] key, int stations) {
    this(name, key, stations, AgentParameters.POLLABLE);
  }

  public boolean keepsMarks() {
    return offer.mark() != null;
  }
}
