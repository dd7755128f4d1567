package io.freshcast.agent.core;

import io.freshcast.protocol.Epoch;

/**
 * The value that an agent holds of a topic, or the deletion.
 *
 * @param listed the version that the station is known to have, or 0 if it will not assume this
 *     value at a resume. It is below {@code version} if the station has lost that.
 * @param expires whether the station has given it a lifetime
 */
public record HeldValue(
    Epoch epoch, long version, long listed, boolean expires, Delivery delivery) {
  public HeldValue at(long nextVersion, long nextListed) {
    return new HeldValue(epoch, nextVersion, nextListed, expires, delivery);
  }
}
