package io.freshcast.station.core.transfer;

import io.freshcast.station.core.state.Feed;
import io.freshcast.station.core.state.Pair;
import io.freshcast.station.core.state.Transfer;
import io.freshcast.station.core.state.Value;

/**
 * A value or a deletion that fits one packet. A loss is repaired by a copy, and any copy will do.
 */
final class WholeTransfer implements Transfer {
  /**
   * This weight outdoes any setting that is in ordinary use, and keeps the order among those who
   * wake.
   */
  private static final double WAKING_WEIGHT = 1e9;

  /** Copies are all alike, and leave nothing to keep track of. */
  private enum Copy implements Piece {
    INSTANCE;

    @Override
    public double deliveryChance(double p) {
      return p;
    }

    @Override
    public boolean needsOwnVerdict() {
      return false;
    }

    @Override
    public void onConfirmed(boolean complete) {}

    @Override
    public void onMissed() {}
  }

  private final Feed feed;
  private final Value value;
  private final int linkBytes;
  private final double slots;
  private boolean sent;

  WholeTransfer(Feed feed, Value value, int linkBytes, double slots) {
    this.feed = feed;
    this.value = value;
    this.linkBytes = linkBytes;
    this.slots = slots;
  }

  @Override
  public Value value() {
    return value;
  }

  @Override
  public int linkBytes() {
    return linkBytes;
  }

  @Override
  public double slots() {
    return slots;
  }

  @Override
  public double perPacket(double cost) {
    return cost;
  }

  @Override
  public double weightFor(Pair pair) {
    return pair.keepsAwake() ? WAKING_WEIGHT : 1;
  }

  @Override
  public double reserveShare() {
    return 1;
  }

  /** Even a copy that is on its way may be lost. */
  @Override
  public boolean lacksAPacket(Pair pair) {
    return true;
  }

  @Override
  public boolean lacksAPacket() {
    return feed.waiting() > 0;
  }

  @Override
  public double deliveryChance(double p) {
    return p;
  }

  @Override
  public boolean nextIsCopy() {
    return sent;
  }

  @Override
  public boolean isRepeat() {
    return sent;
  }

  @Override
  public long givesWayAtNs(Value newer, long nowNs) {
    return nowNs;
  }

  @Override
  public void pickNextPacket() {}

  @Override
  public <T> T encode(Encoder<T> encoder) {
    byte[] payload = value.payload();
    return payload == null ? encoder.deletion() : encoder.whole(payload);
  }

  @Override
  public Piece sendTo(Pair pair) {
    return Copy.INSTANCE;
  }

  @Override
  public void onSent(long nowNs) {
    sent = true;
  }

  @Override
  public void forget(Pair pair) {}
}
