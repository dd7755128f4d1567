package io.freshcast.station.core.policy;

import io.freshcast.station.core.estimate.LinkEstimate;
import io.freshcast.station.core.estimate.RateEstimate;
import io.freshcast.station.core.liveness.Presence;
import io.freshcast.station.core.recovery.PairRecovery;
import io.freshcast.station.core.recovery.SentPacket;
import io.freshcast.station.core.state.Pair;
import io.freshcast.station.core.state.Transfer;
import io.freshcast.station.core.state.User;
import io.freshcast.station.core.state.Version;

/**
 * The default policy in strict slots: the Whittle index, mended where the paper's assumptions fail.
 *
 * <ul>
 *   <li>ACKs take time, so the index is averaged over the versions that the user may hold by now.
 *   <li>Links fade, so it is scaled by (q/p)², where q is the chance of success right now. In a
 *       fade it is also capped at what another try is worth, which grows only linearly with AoS.
 *   <li>Values differ in size, so it is divided by the airtime that the value takes.
 * </ul>
 *
 * <p>With prompt ACKs, memoryless links and small values, it is the paper's rule. Here p is the
 * link's long-run success rate. The averaging and the cap are derived. The two squares and the
 * constants were found by experiment on the simulator's scenarios.
 */
final class WhittleScore extends IndexScore {
  /** A version this likely to have arrived is not repeated, even if the link is idle. */
  private static final double SURE_ENOUGH = 0.9;

  /** Below 1 because a delivery does not end the cost: the topic soon changes again. */
  private static final double FADE_THRIFT = 0.5;

  private static final int LEAST_PATIENCE = 300;

  WhittleScore(long slotNs) {
    super(slotNs);
  }

  @Override
  double index(Pair pair, long nowNs) {
    LinkEstimate link = LinkEstimate.of(pair.user());
    IndexTable table = IndexTable.of(link);
    Transfer sending = pair.feed().transfer();
    double a = RateEstimate.of(pair.topic()).quietSlots();
    double q = link.chance(nowNs);
    double fading = q * q / (link.p() * link.p());
    long aos = age(pair.staleSinceNs(), nowNs);
    double index = Math.min(table.at(aos, a) * fading, FADE_THRIFT * aos * link.ripeness(nowNs));
    double allLost = 1;
    PairRecovery recovery = PairRecovery.of(pair);
    SentPacket oldest = sending.deliveryChance(q) > 0 ? recovery.oldestInFlight() : null;
    for (SentPacket packet = oldest; packet != null; packet = packet.next()) {
      Version carried = packet.version();
      if (carried.number() > pair.heldVersion()) {
        double lost = 1 - packet.piece().deliveryChance(q);
        // Squared, because waiting for the ACK also has a value: it tells which state is the true
        // one.
        double stays = lost * lost;
        double ifHeard = table.at(age(carried.supersededNs(), nowNs), a);
        index = stays * index + (1 - stays) * ifHeard * fading;
        allLost *= carried.number() == pair.feed().version().number() ? lost : 1;
      }
    }
    if (allLost < 1 - SURE_ENOUGH) {
      return 0;
    }
    return index * patience(pair.user(), recovery.misses()) / sending.slots();
  }

  /** Fades out a topic that never arrives although others do, as when it exceeds the path's MTU. */
  static double patience(User user, int misses) {
    if (misses <= LEAST_PATIENCE) {
      return 1;
    }
    int allowed = Math.max(LEAST_PATIENCE, Presence.of(user).unusualMisses());
    return misses <= allowed ? 1 : Math.pow((double) allowed / misses, 4);
  }
}
