package io.freshcast.station.core.recovery;

import static java.util.Objects.requireNonNull;

import io.freshcast.station.core.channel.PathDelay;
import io.freshcast.station.core.channel.StallFilter;
import io.freshcast.station.core.channel.Witness;
import io.freshcast.station.core.state.Attachment;
import io.freshcast.station.core.state.User;
import java.util.ArrayDeque;
import org.jspecify.annotations.Nullable;

/** What is on its way to one user, and how long its answers take. */
public final class UserRecovery {
  private static final Attachment<User, UserRecovery> KEY =
      Attachment.on(User.class, UserRecovery::new);

  final RttEstimator rtt = new RttEstimator();

  /** Packets with no verdict yet, in the order of sending. */
  final ArrayDeque<SentPacket> inFlight = new ArrayDeque<>(2);

  final PathDelay path = new PathDelay();
  final StallFilter.Stall stall = new StallFilter.Stall();

  /** The loss detector sets it, from the moment that it watches the user. */
  @Nullable Acks acks;

  long highestReceipt;

  /** For so many more verdicts a gap in the receipts proves nothing: the link reorders. */
  int reordersFor;

  long packets;

  /** For so many more verdicts, its link counts as one that loses packets. */
  int lossyFor;

  private UserRecovery() {}

  public static UserRecovery of(User user) {
    return KEY.get(user);
  }

  public long roundTripNs() {
    return rtt.smoothedNs();
  }

  /**
   * Whether its link has lately lost neither a packet nor an answer. A new one is taken to be so.
   */
  public boolean isClean() {
    return lossyFor == 0 && acks().unanswered() == 0;
  }

  /** Its path, as the channel compares it with the other users'. */
  public Witness witness() {
    return path.witness();
  }

  /** The packets sent while it waited for them. */
  public long packets() {
    return packets;
  }

  Acks acks() {
    return requireNonNull(acks);
  }
}
