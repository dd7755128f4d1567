package io.freshcast.station.core.recovery;

import io.freshcast.station.core.state.Attachment;
import io.freshcast.station.core.state.User;
import io.freshcast.station.core.timer.TimerHeap;
import java.util.ArrayDeque;

/** What is on its way to one user, and how long its answers take. The loss detector writes it. */
public final class UserRecovery {
  private static final Attachment<User, UserRecovery> KEY =
      Attachment.on(User.class, UserRecovery::new);

  final RttEstimator rtt = new RttEstimator();

  /** Packets with no verdict yet, in the order of sending. */
  final ArrayDeque<SentPacket> inFlight = new ArrayDeque<>(2);

  /** Packets taken for lost, which a later ACK may yet vouch for. */
  final ArrayDeque<SentPacket> missing = new ArrayDeque<>(2);

  long highestReceipt;

  /** For so many more verdicts a gap in the receipts proves nothing: the link reorders. */
  int reordersFor;

  long packets;

  private UserRecovery() {}

  public static UserRecovery of(User user) {
    return KEY.get(user);
  }

  public long roundTripNs() {
    return rtt.smoothedNs();
  }

  /** The packets sent while it waited for them. */
  public long packets() {
    return packets;
  }

  /** When its oldest packet times out, or {@link TimerHeap#NEVER}. */
  public long dueNs() {
    return inFlight.isEmpty() ? TimerHeap.NEVER : inFlight.element().deadlineNs;
  }
}
