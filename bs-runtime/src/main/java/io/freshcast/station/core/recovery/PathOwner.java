package io.freshcast.station.core.recovery;

import io.freshcast.station.core.channel.Witness;
import io.freshcast.station.core.state.User;

/** A user, as the channel names it when it wants a sample of its path. */
public record PathOwner(User user) implements Witness.Owner {
  @Override
  public boolean isServed() {
    return user.isServed();
  }
}
