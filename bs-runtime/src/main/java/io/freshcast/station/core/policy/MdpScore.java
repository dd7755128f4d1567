package io.freshcast.station.core.policy;

import io.freshcast.station.core.state.Feed;
import io.freshcast.station.core.state.User;
import java.util.function.IntFunction;
import java.util.function.IntToLongFunction;

/** Plays a solved Markov decision process, in which user n has one topic to itself. */
public final class MdpScore implements Score {
  /** The best action in each state. It is worked out ahead, outside the core. */
  public interface Solution {
    /** Returns the user to serve, given each user's AoS in slots. */
    int action(IntToLongFunction aos);
  }

  private final long slotNs;
  private final Solution solution;
  private final IntFunction<User> users;

  MdpScore(long slotNs, Solution solution, IntFunction<User> users) {
    this.slotNs = slotNs;
    this.solution = solution;
    this.users = users;
  }

  @Override
  public double of(Feed feed, long nowNs) {
    if (!feed.transfer().lacksAPacket()) {
      return 0;
    }
    return feed.inTurn(0).user().id() == solution.action(n -> aos(users.apply(n), nowNs)) ? 2 : 1;
  }

  private long aos(User user, long nowNs) {
    return user.pairs().isEmpty() || !user.isServed()
        ? 0
        : IndexScore.age(slotNs, user.pairs().get(0).staleSinceNs(), nowNs);
  }
}
