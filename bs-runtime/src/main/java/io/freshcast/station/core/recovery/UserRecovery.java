package io.freshcast.station.core.recovery;

import io.freshcast.station.core.channel.PathDelay;
import io.freshcast.station.core.channel.StallFilter;
import io.freshcast.station.core.estimate.LinkEstimate;
import io.freshcast.station.core.state.Attachment;
import io.freshcast.station.core.state.User;
import io.freshcast.station.core.timer.TimerHeap;
import java.util.ArrayDeque;
import org.jspecify.annotations.Nullable;

/** What is on its way to one user, and how long its answers take. */
public final class UserRecovery {
  private static final Attachment<User, UserRecovery> KEY =
      Attachment.on(User.class, UserRecovery::new);

  final RttEstimator rtt = new RttEstimator();

  /** Packets with no verdict yet, in the order of sending. */
  final ArrayDeque<SentPacket> inFlight = new ArrayDeque<>(2);

  /** Packets taken for lost, which a later ACK may yet vouch for. */
  final ArrayDeque<SentPacket> missing = new ArrayDeque<>(2);

  final PathDelay path = new PathDelay();
  final StallFilter.Stall stall = new StallFilter.Stall();

  /** Null if its connection acknowledges unasked. */
  @Nullable Polling polling;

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
    return lossyFor == 0 && (polling == null || polling.unanswered() == 0);
  }

  /** The number of its packets that have no verdict yet. */
  public int inFlight() {
    return inFlight.size();
  }

  /** The packets sent while it waited for them. */
  public long packets() {
    return packets;
  }

  /** When its oldest packet or request times out, or {@link TimerHeap#NEVER}. */
  public long dueNs() {
    if (polling != null) {
      return polling.dueNs();
    }
    return inFlight.isEmpty() ? TimerHeap.NEVER : inFlight.element().deadlineNs;
  }

  /** When a packet is reckoned to arrive, if it does. */
  long arrivalNs(SentPacket packet) {
    return polling == null
        ? packet.sentNs + rtt.smoothedNs() / 2
        : packet.departure.endNs() + polling.delayNs();
  }

  /** The share of its ACKs that get lost or come too late. */
  public double lostAckShare(LinkEstimate link) {
    return polling == null
        ? link.lateAckShare()
        : Math.max(0, 1 - 1 / (polling.usualTries() * link.p()));
  }
}
