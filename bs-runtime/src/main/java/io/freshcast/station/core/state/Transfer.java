package io.freshcast.station.core.state;

import org.jspecify.annotations.Nullable;

/**
 * One version on its way to one feed. It owns the form that the value takes on the air, and so
 * knows its cost, its next packet, and what each user lacks. The forms are in the package {@code
 * transfer}.
 */
public interface Transfer {
  /** Picks the form of a value. */
  interface Factory {
    /** {@code before} is the feed's last transfer, if it has had one. */
    Transfer begin(Feed feed, Value value, @Nullable Transfer before);
  }

  /**
   * Makes a packet in some wire version. There is a method for each thing that a packet can carry.
   */
  interface Encoder<T> {
    T whole(byte[] payload);

    T deletion();

    /** Fragment {@code index} of a value of {@code size} bytes that is cut every {@code stride}. */
    T fragment(int size, int stride, int index, byte[] bytes);
  }

  /**
   * What one packet has carried towards one user. It holds no payload, so it may be kept for long.
   */
  interface Piece {
    /**
     * The chance that it alone gave the user the value, if it arrives with a chance of {@code p}.
     */
    double deliveryChance(double p);

    /**
     * Whether the transfer cannot end until its fate is known. If not, a later copy stands for it.
     */
    boolean needsOwnVerdict();

    /** It has arrived, and if {@code complete} the user now holds the whole value. */
    void onConfirmed(boolean complete);

    /** It is on its way no longer, and has not been confirmed. */
    void onMissed();
  }

  Value value();

  /** About what sending the value once puts on the link. */
  int linkBytes();

  /** What sending the value once takes of the budget. */
  double slots();

  /** Divides a cost of the whole value among its packets. */
  double perPacket(double cost);

  /** The factor by which it counts more or less for one user than that user's weights say. */
  double weightFor(Pair pair);

  /** The share of a duty cycle's reserve that it may use up. */
  double reserveShare();

  /** Whether a packet would be of use to a user who waits. */
  boolean lacksAPacket(Pair pair);

  /** The same for any of those who wait. */
  boolean lacksAPacket();

  /** The chance that the next packet alone gives a user the value, if it arrives with {@code p}. */
  double deliveryChance(double p);

  /**
   * Whether the next packet would be the last one over again. A fragment that is sent again after
   * others is a repeat, but no such copy.
   */
  boolean nextIsCopy();

  /** Whether the value has been sent once already, so that any further packet is a repair. */
  boolean isRepeat();

  /**
   * When it is given up for a newer value although some user still waits for it, or {@link
   * TimerHeap#NEVER}. It is asked again whenever those who wait change.
   */
  long givesWayAtNs(Value newer, long nowNs);

  /** Moves on to the packet that {@link #encode} and {@link #sendTo} are about. */
  void pickNextPacket();

  <T> T encode(Encoder<T> encoder);

  /** Notes that the packet is on its way to a user. Returns null if the user has it already. */
  @Nullable Piece sendTo(Pair pair);

  /** The packet has left. */
  void onSent(long nowNs);

  /** Forgets what a user has had of it. */
  void forget(Pair pair);
}
