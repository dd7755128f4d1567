package io.freshcast.station.core.transfer;

import io.freshcast.station.core.channel.Airtime;
import io.freshcast.station.core.state.Feed;
import io.freshcast.station.core.state.Transfer;
import io.freshcast.station.core.state.Value;
import io.freshcast.station.core.wire.WireFormat;

/** Picks the form in which a value travels, and works out what that costs. */
public final class Transfers implements Transfer.Factory {
  private final WireFormat format;
  private final Airtime airtime;

  public Transfers(WireFormat format, Airtime airtime) {
    this.format = format;
    this.airtime = airtime;
  }

  @Override
  public Transfer begin(Feed feed, Value value) {
    int packets = packets(value.size(), value.expires());
    int linkBytes = linkBytes(value.size(), value.expires());
    double slots = airtime.slots(linkBytes, packets);
    return packets == 1
        ? new WholeTransfer(feed, value, linkBytes, slots)
        : new FragmentedTransfer(feed, value, format, linkBytes, slots);
  }

  /** The slots of the budget that a lasting value of this size takes to send once. */
  public double slots(int size) {
    return airtime.slots(
        linkBytes(size, /* expires= */ false), packets(size, /* expires= */ false));
  }

  private int linkBytes(int size, boolean expires) {
    return size + packets(size, expires) * format.packetOverheadBytes(expires);
  }

  private int packets(int size, boolean expires) {
    return size <= format.largestWhole(expires)
        ? 1
        : FragmentedTransfer.count(size, format.stride(expires));
  }
}
