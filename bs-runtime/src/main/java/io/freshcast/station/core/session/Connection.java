package io.freshcast.station.core.session;

import io.freshcast.protocol.ReplayWindow;
import io.freshcast.protocol.handshake.Keys;
import io.freshcast.station.core.link.Address;

/** The keys and the address that one handshake gave. */
final class Connection {
  final UserSession session;
  final int keyId;
  final Keys keys;
  final long keepAliveNs;
  final byte[] welcome;
  final ReplayWindow window = new ReplayWindow(0);

  Address address;
  long welcomedNs;
  boolean closed;

  boolean owedPong;
  long nextPongNs;

  Connection(UserSession session, Admission admission) {
    this.session = session;
    keyId = admission.parameters().connection();
    keys = admission.accepted().keys();
    keepAliveNs = admission.parameters().keepAliveNs();
    welcome = admission.accepted().welcome();
    address = admission.from();
  }
}
