package io.freshcast.station.core.schedule;

import io.freshcast.station.core.channel.Witness;
import io.freshcast.station.core.recovery.Polling;
import io.freshcast.station.core.recovery.UserRecovery;
import io.freshcast.station.core.state.User;
import java.util.ArrayDeque;
import org.jspecify.annotations.Nullable;

/** The users that the channel wants polled, to see whether they share another user's delay. */
final class WitnessPolls {
  /** Each is here once at most. The channel has only a few witnesses, so this stays short. */
  private final ArrayDeque<User> owed = new ArrayDeque<>();

  /** Lets the channel use a user's path as a witness. */
  void watch(User user) {
    UserRecovery.of(user).witness().setPeer(new Peer(user));
  }

  boolean isEmpty() {
    return owed.isEmpty();
  }

  /** Returns the next user to poll, and passes over any that can no longer answer. */
  @Nullable User take() {
    while (!owed.isEmpty()) {
      User user = owed.remove();
      if (user.isServed() && Polling.of(user) != null) {
        return user;
      }
    }
    return null;
  }

  private final class Peer implements Witness.Peer {
    private final User user;

    Peer(User user) {
      this.user = user;
    }

    @Override
    public boolean isOnline() {
      return user.isOnline();
    }

    @Override
    public boolean isServed() {
      return user.isServed();
    }

    @Override
    public boolean canPoll() {
      return Polling.of(user) != null;
    }

    @Override
    public void pollSoon() {
      if (!owed.contains(user)) {
        owed.add(user);
      }
    }
  }
}
