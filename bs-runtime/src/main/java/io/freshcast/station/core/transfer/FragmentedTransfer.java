package io.freshcast.station.core.transfer;

import static java.util.Objects.requireNonNull;

import io.freshcast.station.core.estimate.LinkEstimate;
import io.freshcast.station.core.state.Feed;
import io.freshcast.station.core.state.Pair;
import io.freshcast.station.core.state.Transfer;
import io.freshcast.station.core.state.User;
import io.freshcast.station.core.state.Value;
import io.freshcast.station.core.timer.TimerHeap;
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

  /**
   * A user is weak below this {@link #strength}. Its AoS is then so large that its repairs would go
   * ahead of everyone's other topics, so its weight falls by this power. Its index still grows
   * until its turn comes. Both were found by experiment, in {@code StragglerTest}.
   */
  private static final double WEAK = 0.75;

  private static final int WEAK_POWER = 8;

  /** Of a larger audience, so many stand for all. */
  private static final int SAMPLE = 64;

  private final Feed feed;
  private final Value value;
  private final WireFormat format;
  private final int linkBytes;
  private final double slots;
  private final int stride;
  private final int count;

  /**
   * The best success rate of those who were served when it began, or 0 if the value is not shared.
   */
  private final double bestP;

  private final Scoreboard scoreboard;
  private final Patience patience;

  /** The fragment that was picked last. */
  private int index = -1;

  /** It stops at {@link #count}. */
  private int packetsSent;

  FragmentedTransfer(
      Feed feed, Value value, WireFormat format, int linkBytes, double slots, Patience patience) {
    this.patience = patience;
    this.feed = feed;
    this.value = value;
    this.format = format;
    this.linkBytes = linkBytes;
    this.slots = slots;
    stride = format.stride(value.expires());
    count = count(value.size(), stride);
    scoreboard = new Scoreboard(count);
    bestP = feed.audienceSize() > 1 ? bestP(feed) : 0;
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
  public double weightFor(Pair pair) {
    if (pair.keepsAwake()) {
      return WAKING_WEIGHT;
    }
    double strength = strength(pair);
    return strength >= WEAK ? 1 : Math.pow(strength / WEAK, WEAK_POWER);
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
   * Once begun it goes on until someone has it, or a value that changes often would never arrive.
   * Then its {@link Patience} decides.
   */
  @Override
  public long givesWayAtNs(Value newer, long nowNs) {
    if (packetsSent == 0 || newer.size() <= format.largestWhole(newer.expires())) {
      return nowNs;
    } else if (packetsSent < count || feed.idle() == 0) {
      return TimerHeap.NEVER;
    }
    return patience.deadlineNs(feed.idle(), feed.waiting(), this::progress, nowNs);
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
  public void onSent(long nowNs) {
    if (packetsSent > 0 && (packetsSent < count || feed.idle() == 0)) {
      patience.onSentForAll(nowNs - feed.waitingSinceNs());
    }
    packetsSent = Math.min(packetsSent + 1, count);
  }

  @Override
  public void forget(Pair pair) {
    scoreboard.forget(pair);
  }

  /** The patience of the transfer that follows this one in its feed. */
  Patience nextPatience() {
    return patience.next(leftSomeoneBehind());
  }

  /** A newcomer does not count, since no wait would have given it this version. */
  private boolean leftSomeoneBehind() {
    for (int i = 0; i < Math.min(feed.audienceSize(), SAMPLE); i++) {
      Pair pair = feed.pair(i);
      boolean lacksIt = pair.heldVersion() < value.version().number();
      if (lacksIt && pair.user().isOnline() && !pair.cameAfterTheEndOf(value.version())) {
        return true;
      }
    }
    return false;
  }

  private @Nullable Pair firstLacking() {
    for (int i = 0; i < feed.waiting(); i++) {
      if (lacksAPacket(feed.inTurn(i))) {
        return feed.inTurn(i);
      }
    }
    return null;
  }

  /**
   * How much of the value those who wait have together, where a weak user's part counts for less.
   */
  private double progress() {
    int sampled = Math.min(feed.waiting(), SAMPLE);
    double sum = 0;
    for (int i = 0; i < sampled; i++) {
      Pair pair = feed.inTurn(i);
      double strength = strength(pair);
      sum += scoreboard.progress(pair, LinkEstimate.of(pair.user()).p()) * strength * strength;
    }
    return sum * feed.waiting() / sampled;
  }

  /** A user's success rate, as a share of the best in the audience. */
  private double strength(Pair pair) {
    return Math.min(1, LinkEstimate.of(pair.user()).p() / bestP);
  }

  private static double bestP(Feed feed) {
    double best = 0;
    for (int i = 0; i < Math.min(feed.audienceSize(), SAMPLE); i++) {
      User user = feed.pair(i).user();
      best = Math.max(best, user.isServed() ? LinkEstimate.of(user).p() : 0);
    }
    return best;
  }
}
