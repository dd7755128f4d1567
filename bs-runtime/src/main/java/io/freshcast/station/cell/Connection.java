package io.freshcast.station.cell;

import io.freshcast.protocol.Keys;
import io.freshcast.protocol.ReplayWindow;
import java.net.InetSocketAddress;

/** The keys and the address that one handshake gave. */
final class Connection {
  final Member member;
  final int lane;
  final Keys keys;
  final long keepAliveNs;
  final byte[] welcome;
  final ReplayWindow window = new ReplayWindow(0);

  InetSocketAddress address;
  long welcomedNs;
  boolean closed;

  boolean owedPong;
  long nextPongNs;

  Connection(Member member, Admission admission) {
    this.member = member;
    lane = admission.terms().connection();
    keys = admission.accepted().keys();
    keepAliveNs = admission.terms().keepAliveNs();
    welcome = admission.accepted().welcome();
    address = admission.from();
  }
}
