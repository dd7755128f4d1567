package io.freshcast.station.core.transfer;

import io.freshcast.station.core.budget.Ceiling;
import io.freshcast.station.core.channel.Channel;
import io.freshcast.station.core.link.LinkParameters;
import io.freshcast.station.core.state.Feed;
import io.freshcast.station.core.state.Topic;
import io.freshcast.station.core.state.Transfer;
import io.freshcast.station.core.state.Value;
import io.freshcast.station.core.wire.WireFormat;
import org.jspecify.annotations.Nullable;

/** Picks the form in which a value travels, and works out what that costs. */
public final class Transfers implements Transfer.Factory {
  /** About the time between two bursts of packets on a fast link. A ceiling allows one a slot. */
  private static final long BURST_NS = 1_000_000;

  private final WireFormat format;
  private final Ceiling ceiling;
  private final LinkParameters link;

  public Transfers(WireFormat format, Ceiling ceiling, LinkParameters link) {
    this.link = link;
    this.format = format;
    this.ceiling = ceiling;
  }

  @Override
  public Transfer begin(Feed feed, Value value, @Nullable Transfer before) {
    int packets = packets(value.size(), value.expires());
    int linkBytes = linkBytes(value.size(), value.expires());
    double slots = slots(linkBytes, packets);
    return packets == 1
        ? new WholeTransfer(feed, value, linkBytes, slots)
        : new FragmentedTransfer(
            feed,
            value,
            format,
            linkBytes,
            slots,
            before instanceof FragmentedTransfer large
                ? large.nextPatience()
                : new Patience(ceiling.isSet() ? ceiling.slotNs() : BURST_NS));
  }

  /** The time of a channel that sending a topic's latest value once takes. */
  public double costNs(Topic topic, Channel channel) {
    Value value = topic.latest();
    int linkBytes = linkBytes(value.size(), value.expires());
    return channel.costNs(linkBytes, slots(linkBytes, packets(value.size(), value.expires())));
  }

  /** Whether the paper's model covers a value. It has no value that takes more than a packet. */
  public boolean fitsTheModel(int size, boolean expires) {
    return packets(size, expires) == 1;
  }

  private int linkBytes(int size, boolean expires) {
    return size + packets(size, expires) * format.packetOverheadBytes(expires);
  }

  private int packets(int size, boolean expires) {
    return size <= format.largestWhole(expires)
        ? 1
        : FragmentedTransfer.count(size, format.stride(expires));
  }

  /** What they take of the ceiling, or of the duty cycle if that is more. */
  private double slots(int linkBytes, int packets) {
    return Math.max(
        ceiling.slots(linkBytes, packets),
        packets * link.earnedInNs((double) linkBytes / packets) / ceiling.slotNs());
  }
}
