package io.freshcast.station.core.transfer;

import static java.util.Objects.requireNonNull;

import io.freshcast.station.core.state.Feed;
import io.freshcast.station.core.state.Pair;
import io.freshcast.station.core.state.Transfer;
import io.freshcast.station.core.state.Value;
import io.freshcast.station.core.wire.WireFormat;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * A value that is too large for one packet. It is cut into fragments, and a fragment is sent again
 * only when some user is known to have missed it.
 */
final class FragmentedTransfer implements Transfer {
  /** A large value may take many wakes, and must not hold up the small values of other devices. */
  private static final double WAKING_WEIGHT = 1e3;

  /** The rest of the reserve is left to small values. */
  private static final double RESERVE_SHARE = 0.7;

  private final Feed feed;
  private final Value value;
  private final WireFormat format;
  private final int linkBytes;
  private final double slots;
  private final int stride;
  private final int count;
  private final Scoreboard scoreboard;

  /** The fragment that was picked last. */
  private int index = -1;

  /** It stops at {@link #count}. */
  private int packetsSent;

  FragmentedTransfer(Feed feed, Value value, WireFormat format, int linkBytes, double slots) {
    this.feed = feed;
    this.value = value;
    this.format = format;
    this.linkBytes = linkBytes;
    this.slots = slots;
    stride = format.stride(value.expires());
    count = count(value.size(), stride);
    scoreboard = new Scoreboard(count);
  }

  static int count(int size, int stride) {
    return (size + stride - 1) / stride;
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
    return cost / count;
  }

  @Override
  public double wakingWeight() {
    return WAKING_WEIGHT;
  }

  @Override
  public double reserveShare() {
    return RESERVE_SHARE;
  }

  /** False while all that the user misses is on its way. */
  @Override
  public boolean lacksAPacket(Pair pair) {
    return scoreboard.nextLacking(pair, 0) != Scoreboard.NONE;
  }

  @Override
  public boolean lacksAPacket() {
    return firstLacking() != null;
  }

  @Override
  public double deliveryChance(double p) {
    return 0;
  }

  @Override
  public boolean nextIsCopy() {
    return false;
  }

  @Override
  public boolean isRepeat() {
    return packetsSent == count;
  }

  /**
   * Once begun it is finished before another large value, or one that changes often would never
   * arrive.
   */
  @Override
  public boolean givesWayTo(Value newer) {
    return packetsSent == 0 || newer.size() <= format.largestWhole(newer.expires());
  }

  /** Goes round the value, to the next fragment that the first user in turn lacks. */
  @Override
  public void pickNextPacket() {
    index = scoreboard.nextLacking(requireNonNull(firstLacking()), index + 1);
  }

  @Override
  public <T> T encode(Encoder<T> encoder) {
    int from = index * stride;
    byte[] bytes =
        Arrays.copyOfRange(
            requireNonNull(value.payload()), from, Math.min(from + stride, value.size()));
    return encoder.fragment(value.size(), stride, index, bytes);
  }

  @Override
  public @Nullable Piece sendTo(Pair pair) {
    return scoreboard.send(pair, index);
  }

  @Override
  public void onSent() {
    packetsSent = Math.min(packetsSent + 1, count);
  }

  @Override
  public void forget(Pair pair) {
    scoreboard.forget(pair);
  }

  private @Nullable Pair firstLacking() {
    for (int i = 0; i < feed.waiting(); i++) {
      if (lacksAPacket(feed.inTurn(i))) {
        return feed.inTurn(i);
      }
    }
    return null;
  }
}
