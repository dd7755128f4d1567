package io.freshcast.station.core.session;

import io.freshcast.protocol.ReplayWindow;
import io.freshcast.protocol.handshake.Keys;
import io.freshcast.station.core.channel.Departure;
import io.freshcast.station.core.link.Address;
import org.jspecify.annotations.Nullable;

/** The keys and the address that one handshake gave. */
final class Connection {
  final UserSession session;
  final int keyId;
  final Keys keys;
  final boolean polled;
  final byte[] welcome;
  final long helloEcho;
  final ReplayWindow window = new ReplayWindow(0);

  // The connection table writes these.
  Address address;
  boolean closed;
  boolean owedPong;
  long nextPongNs;

  /** When its highest-numbered record arrived. */
  long heardNs;

  /** The user's count of withdrawn topics when it joined. */
  int withdrawals;

  /** The keep-alive that the agent is known to follow, and the one that it was last told. */
  long keepAliveNs;

  long toldKeepAliveNs;

  // The welcome queue writes these.
  @Nullable Departure firstWelcome;
  long welcomedNs;
  int welcomes;
  int reminders;

  Connection(UserSession session, Admission admission) {
    this.session = session;
    keyId = admission.parameters().connection();
    keys = admission.accepted().keys();
    polled = admission.parameters().polled();
    keepAliveNs = admission.parameters().keepAliveNs();
    toldKeepAliveNs = keepAliveNs;
    welcome = admission.accepted().welcome();
    helloEcho = admission.helloEcho();
    address = admission.from();
  }

  /** Whether a topic that may have been announced on it has been taken from its user. */
  boolean isOutdated() {
    return withdrawals != session.user().withdrawals();
  }
}
