package io.freshcast.station.core.schedule;

import io.freshcast.station.core.channel.Channel;
import io.freshcast.station.core.liveness.LivenessMonitor;
import io.freshcast.station.core.liveness.Presence;
import io.freshcast.station.core.recovery.UserRecovery;
import io.freshcast.station.core.state.Ledger;
import io.freshcast.station.core.state.Pair;
import io.freshcast.station.core.state.Transfer;
import io.freshcast.station.core.state.User;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Finds out whether a user that has stopped answering hears again. A user that can be polled is.
 * Any other waits for one of its topics, for the length of one packet.
 */
final class Prober {
  private final Ledger ledger;
  private final LivenessMonitor liveness;
  private final AckPlanner planner;
  private final UserTimers timers;
  private final Channel channel;
  private @Nullable Pair probed;

  Prober(
      Ledger ledger,
      LivenessMonitor liveness,
      AckPlanner planner,
      UserTimers timers,
      Channel channel) {
    this.channel = channel;
    this.ledger = ledger;
    this.liveness = liveness;
    this.planner = planner;
    this.timers = timers;
  }

  /** When a probe is next due, or {@link TimerHeap#NEVER}. */
  long nextNs() {
    return liveness.nextProbeNs();
  }

  /** Fills in the probe that is due, and returns whether there is one. */
  boolean choose(Transmission blank, long nowNs) {
    while (probed == null && nowNs >= liveness.nextProbeNs()) {
      User user = liveness.takeProbe();
      timers.run(user, nowNs);
      if (Presence.of(user).needsProbes() && planner.canPoll(user)) {
        liveness.onProbeSent(user, planner.pollNs(user), nowNs);
        blank.setPoll(user, /* isProbe= */ true);
        return true;
      }
      probed = begin(user, nowNs);
    }
    if (probed != null) {
      blank.setValue(probed.feed(), null, /* isProbe= */ true);
    }
    return probed != null;
  }

  /** A packet of a transfer has left. It may have been a probe. */
  void onSent(Transfer transfer, long nowNs) {
    if (probed != null) {
      double costNs = transfer.perPacket(channel.costNs(transfer.linkBytes(), transfer.slots()));
      liveness.onProbeSent(probed.user(), costNs, nowNs);
      ledger.endProbe(probed, nowNs);
      probed = null;
    }
  }

  private @Nullable Pair begin(User user, long nowNs) {
    List<Pair> pairs = user.pairs();
    for (int i = 0; i < pairs.size() && Presence.of(user).needsProbes(); i++) {
      Pair pair = pairs.get((int) ((UserRecovery.of(user).packets() + i) % pairs.size()));
      if (!pair.isDeferred()
          && pair.heldVersion() < pair.feed().version().number()
          && pair.feed().transfer().lacksAPacket(pair)) {
        ledger.beginProbe(pair, nowNs);
        return pair;
      }
    }
    return null;
  }
}
