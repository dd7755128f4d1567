package io.freshcast.station.core.policy;

import static java.util.Objects.requireNonNull;

import io.freshcast.station.core.channel.Channel;
import io.freshcast.station.core.channel.SlottedChannel;
import io.freshcast.station.core.link.LinkParameters;
import io.freshcast.station.core.state.User;
import io.freshcast.station.core.wire.WireFormat;
import java.util.Locale;
import java.util.function.Function;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;

/**
 * The policies that users can choose. All but {@link #WHITTLE} are baselines to compare it with.
 */
public enum PolicyName {
  WHITTLE,
  WHITTLE_TEXTBOOK,
  MDP,
  GREEDY,
  AOI,
  ROUND_ROBIN,
  FIFO;

  /**
   * Makes the policy.
   *
   * @param mdp what {@link #MDP} plays
   * @param users finds a user by its id, for {@link #MDP}
   * @param exhaustive scores every waiting feed at each decision, as a yardstick for benchmarks
   */
  public Policy create(
      long slotNs,
      LinkParameters link,
      WireFormat format,
      Channel channel,
      MdpScore.@Nullable Solution mdp,
      IntFunction<User> users,
      boolean exhaustive) {
    int limit = exhaustive ? Integer.MAX_VALUE : Ranking.SHORTLIST;
    boolean slotted = channel instanceof SlottedChannel;
    Ranking.Rescoring rescoring =
        slotted ? Ranking.Rescoring.EACH_SLOT : Ranking.Rescoring.NOW_AND_THEN;
    Function<Score, Policy> best = score -> new Ranking(score, channel, rescoring, limit);
    return switch (this) {
      case WHITTLE ->
          new BacklogGate(
              slotted
                  ? best.apply(new WhittleScore(slotNs))
                  : new WhittlePolicy(slotNs, link, format, channel, limit));
      case WHITTLE_TEXTBOOK -> best.apply(new TextbookScore(slotNs));
      case MDP -> best.apply(new MdpScore(slotNs, requireNonNull(mdp), users));
      case GREEDY -> best.apply(new GreedyScore(slotNs));
      case AOI -> best.apply(new AoiScore(slotNs));
      case FIFO -> best.apply(new FifoScore());
      case ROUND_ROBIN -> new RoundRobin();
    };
  }

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }
}
