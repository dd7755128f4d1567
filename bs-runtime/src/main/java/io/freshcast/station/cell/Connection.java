package io.freshcast.station.cell;

import io.freshcast.protocol.ReplayWindow;
import io.freshcast.protocol.handshake.Keys;
import java.net.InetSocketAddress;

/** The keys and the address that one handshake gave. */
final class Connection {
  final UserSession member;
  final int keyId;
  final Keys keys;
  final long keepAliveNs;
  final byte[] welcome;
  final ReplayWindow window = new ReplayWindow(0);

  InetSocketAddress address;
  long welcomedNs;
  boolean closed;

  boolean owedPong;
  long nextPongNs;

  Connection(UserSession member, Admission admission) {
    this.member = member;
    keyId = admission.parameters().connection();
    keys = admission.accepted().keys();
    keepAliveNs = admission.parameters().keepAliveNs();
    welcome = admission.accepted().welcome();
    address = admission.from();
  }
}
