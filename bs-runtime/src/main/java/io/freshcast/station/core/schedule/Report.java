package io.freshcast.station.core.schedule;

import io.freshcast.station.core.channel.Departure;
import io.freshcast.station.core.recovery.Ack;
import io.freshcast.station.core.recovery.AckMode;
import io.freshcast.station.core.recovery.SentRecord;
import io.freshcast.station.core.state.Feed;
import io.freshcast.station.core.state.Pair;
import io.freshcast.station.core.state.User;

/**
 * What a wire version's end of the link has sent or heard. The {@link DeliveryTracker} takes it.
 */
public sealed interface Report {
  /** The chosen value or poll has left as a record, and took so many bytes on the link. */
  record Sent(Transmission transmission, SentRecord record, int linkBytes) implements Report {}

  /** The chosen value's packet was spent on announcements, with no room left for the value. */
  record Withheld(Feed feed) implements Report {}

  /** A user was sent its topic's name and key. */
  record Announced(Pair pair, int keyId) implements Report {}

  /** A user has sent an ACK or a keep-alive. */
  record Acked(User user, Ack ack, FollowUp followUp) implements Report {}

  /**
   * What the wire version has left to do about an ACK once its receipts have been credited, such as
   * to decide on a pong. That may give rise to further reports.
   */
  interface FollowUp {
    FollowUp NONE = expected -> {};

    /** {@code expected} says whether air was kept free for the ACK. */
    void run(boolean expected);
  }

  /** The answer to a welcome has been timed. */
  record WelcomeTimed(User user, Departure welcome, long rttNs, int ackBytes) implements Report {}

  /**
   * A user has a new connection.
   *
   * @param roundTripNs of the handshake, or 0 if that is unknown
   * @param heldUpTo the version from which it resumes, or 0
   * @param wakeEveryNs 0 if the device does not sleep
   */
  record Joined(
      User user, AckMode acks, long roundTripNs, long keepAliveNs, long heldUpTo, long wakeEveryNs)
      implements Report {
    /** A device that holds nothing, and stays awake. */
    public Joined(User user, AckMode acks, long roundTripNs, long keepAliveNs) {
      this(user, acks, roundTripNs, keepAliveNs, 0, 0);
    }
  }

  /** A user that joins only once will be let go when it has all that there is now. */
  record GoalSet(User user) implements Report {}

  /** A user is expected to speak this often from now on. */
  record KeepAliveChanged(User user, long keepAliveNs) implements Report {}

  /** A user's connection has ended. */
  record Left(User user) implements Report {}
}
