package io.freshcast.station.core.schedule;

import io.freshcast.station.core.channel.Channel;
import io.freshcast.station.core.policy.Policy;
import io.freshcast.station.core.recovery.AckMode;
import io.freshcast.station.core.recovery.HoldOff;
import io.freshcast.station.core.state.Feed;
import io.freshcast.station.core.state.Transfer;
import org.jspecify.annotations.Nullable;

/** What follows for all of a station's packets from the way that it has them acknowledged. */
sealed interface SendingRules {
  static SendingRules of(AckMode mode, Policy policy, HoldOff holdOff, Channel channel) {
    return switch (mode) {
      case EAGER -> new Eager(holdOff, channel);
      case POLLED -> new Polled(policy, channel);
    };
  }

  /** The best feed, if a value may join a datagram after the channel has been taken. */
  @Nullable Feed candidateToPack(long nowNs);

  /**
   * Whether requests count the records that a user overhears, as well as those that it waits for.
   */
  boolean countsOverheard();

  /** The time of the channel that a packet of a transfer is charged, which took so many bytes. */
  double chargeNs(Transfer transfer, int linkBytes);

  /** Keeps a value that has just left from being sent again too soon. */
  void holdBack(Feed feed, long nowNs);

  /** The paper's rules: a packet costs what its value does, and is not repeated within its slot. */
  record Eager(HoldOff holdOff, Channel channel) implements SendingRules {

    @Override
    public @Nullable Feed candidateToPack(long nowNs) {
      return null;
    }

    @Override
    public boolean countsOverheard() {
      return false;
    }

    @Override
    public double chargeNs(Transfer transfer, int linkBytes) {
      return transfer.perPacket(channel.costNs(transfer.linkBytes(), transfer.slots()));
    }

    @Override
    public void holdBack(Feed feed, long nowNs) {
      holdOff.onSent(feed, nowNs);
    }
  }

  /** The policy puts a price on air, which decides on repeats and on sharing a datagram. */
  record Polled(Policy policy, Channel channel) implements SendingRules {

    @Override
    public @Nullable Feed candidateToPack(long nowNs) {
      return policy.choose(nowNs);
    }

    @Override
    public boolean countsOverheard() {
      return true;
    }

    @Override
    public double chargeNs(Transfer transfer, int linkBytes) {
      return channel.costNs(linkBytes);
    }

    /** The policy does that itself. */
    @Override
    public void holdBack(Feed feed, long nowNs) {}
  }
}
