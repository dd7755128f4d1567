package io.freshcast.station.core.v1;

import static java.util.Objects.requireNonNull;

import io.freshcast.protocol.AgentParameters;
import io.freshcast.protocol.ReplayWindow;
import io.freshcast.protocol.v1.Frame;
import io.freshcast.protocol.v1.handshake.Keys;
import io.freshcast.protocol.v1.handshake.SessionParameters;
import io.freshcast.station.core.channel.Departure;
import io.freshcast.station.core.link.Address;
import io.freshcast.station.core.session.UserSession;
import org.jspecify.annotations.Nullable;

/** The keys and the address that one handshake gave. */
final class Connection implements UserSession.Peer {
  final UserSession session;
  final int keyId;
  final Keys keys;
  final boolean polled;
  final AgentParameters asked;
  final SessionParameters parameters;
  final byte[] welcome;
  final long helloEcho;
  final ReplayWindow window = new ReplayWindow(0);

  // The connection table writes these.
  Address address;
  boolean closed;

  /** When its highest-numbered record arrived. */
  long heardNs;

  long joinedNs;

  /** The user's count of withdrawn topics when it joined. */
  int withdrawals;

  /** The keep-alive that the agent is known to follow. */
  long keepAliveNs;

  // The pong queue writes these.
  boolean owedPong;
  long nextPongNs;
  int pongs;

  /** The keep-alive that the agent was last told. */
  long toldKeepAliveNs;

  /**
   * For an agent that joins only once, the first time since then at which the station had every
   * update.
   */
  PongQueue.@Nullable Stock goal;

  /** What told an agent that joins only once to leave. It is sent nothing else from then on. */
  Frame.@Nullable Pong lastPong;

  // The welcome queue writes these.
  @Nullable Departure firstWelcome;
  long welcomedNs;
  int welcomes;
  int reminders;

  Connection(UserSession session, AnsweredHello admission) {
    this.session = session;
    asked = admission.asked();
    parameters = admission.parameters();
    keyId = admission.parameters().connection();
    keys = admission.accepted().keys();
    polled = admission.parameters().polled();
    keepAliveNs = admission.parameters().keepAliveNs();
    toldKeepAliveNs = keepAliveNs;
    welcome = admission.accepted().welcome();
    helloEcho = admission.helloEcho();
    address = admission.from();
  }

  /** The version from which it resumes, or 0. */
  long heldUpTo() {
    return parameters.resumed() ? requireNonNull(asked.mark()).version() : 0;
  }

  /** Until an agent shows that it has heard a new keep-alive, it may follow either. */
  long longestKeepAliveNs() {
    return Math.max(keepAliveNs, toldKeepAliveNs);
  }

  boolean awaitsFirstAck() {
    return !closed && window.highest() == 0;
  }

  @Override
  public Address address() {
    return address;
  }

  @Override
  public boolean isBrief() {
    return asked.once() || asked.wakeEveryNs() > 0;
  }

  /** Whether a topic that may have been announced on it has been taken from its user. */
  boolean isOutdated() {
    return withdrawals != session.user().withdrawals();
  }
}
