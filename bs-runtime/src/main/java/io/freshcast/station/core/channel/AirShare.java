package io.freshcast.station.core.channel;

/**
 * Holds one kind of traffic to a share of the channel. Nothing is saved up but one packet's worth.
 */
public final class AirShare {
  private final Channel channel;
  private final double share;
  private long spentAtNs;

  /** In bytes, so that it is paid off sooner if the channel turns out to be faster. */
  private double owedBytes;

  public AirShare(Channel channel, double share) {
    this.channel = channel;
    this.share = share;
  }

  public long opensNs() {
    return spentAtNs + (long) (owedBytes * channel.nsPerByte() / share);
  }

  public boolean isOpen(long nowNs) {
    return nowNs >= opensNs();
  }

  /** Takes so much time of the channel. A debt is not added to: only one packet is ever owed. */
  public void spend(double costNs, long nowNs) {
    spentAtNs = nowNs;
    owedBytes = channel.bytesIn(costNs);
  }
}
