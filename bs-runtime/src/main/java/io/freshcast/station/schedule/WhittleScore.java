package io.freshcast.station.schedule;

/**
 * The default policy: the Whittle index, mended where the paper's assumptions fail.
 *
 * <ul>
 *   <li>ACKs take time, so the index is averaged over the versions that the user may hold by now.
 *   <li>Links fade, so it is scaled by (q/p)², where q is the chance of success right now. In a
 *       fade it is also capped at what another try is worth, which grows only linearly with AoS.
 *   <li>Values differ in size, so it is divided by the airtime that the value takes.
 * </ul>
 *
 * <p>With prompt ACKs, memoryless links and small values, it is the paper's rule.
 */
final class WhittleScore extends IndexScore {
  /** A version this likely to have arrived is not repeated, even if the link is idle. */
  private static final double SURE_ENOUGH = 0.9;

  /** Below 1 because a delivery does not end the cost: the topic soon changes again. */
  private static final double FADE_THRIFT = 0.5;

  private static final int LEAST_PATIENCE = 300;

  WhittleScore(Airtime airtime) {
    super(airtime);
  }

  @Override
  double index(Pair interest, long nowNs) {
    LinkEstimate link = interest.receiver.link;
    IndexTable table = link.table();
    Version sending = interest.feed.version();
    double a = interest.feed.source.rate.quietSlots();
    double q = link.chance(nowNs);
    double fading = q * q / (link.p() * link.p());
    long aos = airtime.age(interest.staleSinceNs, nowNs);
    double index = Math.min(table.at(aos, a) * fading, FADE_THRIFT * aos * link.ripeness(nowNs));
    // Squared, because waiting for the ACK also has a value: it tells which state is the true one.
    double stays = (1 - q) * (1 - q);
    double allLost = 1;
    SentPacket oldest = sending.fragments == 1 ? interest.oldestFlight : null;
    for (SentPacket flight = oldest; flight != null; flight = flight.next) {
      if (flight.version.number > interest.held && flight.version.fragments == 1) {
        double ifHeard = table.at(airtime.age(flight.version.supersededNs, nowNs), a);
        index = stays * index + (1 - stays) * ifHeard * fading;
        allLost *= flight.version.number == sending.number ? 1 - q : 1;
      }
    }
    if (allLost < 1 - SURE_ENOUGH) {
      return 0;
    }
    return index * patience(interest) / sending.slots;
  }

  /** Fades out a topic that never arrives although others do, as when it exceeds the path's MTU. */
  private static double patience(Pair interest) {
    int allowed = Math.max(LEAST_PATIENCE, interest.receiver.presence.unusualMisses());
    return interest.misses <= allowed ? 1 : Math.pow((double) allowed / interest.misses, 4);
  }
}
