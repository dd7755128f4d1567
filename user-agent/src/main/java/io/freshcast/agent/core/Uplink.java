package io.freshcast.agent.core;

import io.freshcast.protocol.Acknowledger;
import io.freshcast.protocol.Frame;
import io.freshcast.protocol.Receipt;
import io.freshcast.protocol.RecordWriter;
import io.freshcast.protocol.Reset;
import io.freshcast.protocol.Wire;
import io.freshcast.protocol.handshake.Handshake;
import io.freshcast.protocol.handshake.SessionParameters;
import java.util.Arrays;
import java.util.function.Consumer;
import java.util.random.RandomGenerator;

/** What one connection sends: ACKs and keep-alives, and pings while the station is quiet. */
final class Uplink {
  /** So many pings go in quick succession, and the rest slowly. */
  static final int QUICK_PINGS = 10;

  private final Acknowledger acknowledger;
  private final Handshake.Welcome welcome;
  private final Consumer<byte[]> out;
  private final RecordWriter writer = new RecordWriter(Wire.Kind.UP, Wire.MIN_DATAGRAM_BYTES);
  private final long[] echoes = new long[32];
  private int sent;
  private long pingNs;
  private int unanswered;

  /** The first ACK is a ping, to find out whether values can get here. */
  Uplink(Handshake.Welcome welcome, Consumer<byte[]> out, RandomGenerator random, long nowNs) {
    this.welcome = welcome;
    this.out = out;
    acknowledger =
        new Acknowledger(
            welcome.parameters().ackStepNs(), welcome.parameters().keepAliveNs(), random, nowNs);
    pingNs = nowNs;
  }

  /** The number of pings since the station was last heard. */
  int unanswered() {
    return unanswered;
  }

  /** Notes a sign of life. With {@code askAgain} the pings go on, to learn when it is caught up. */
  void heard(boolean askAgain, long nowNs) {
    SessionParameters parameters = welcome.parameters();
    unanswered = 0;
    pingNs =
        askAgain
            ? Math.min(pingNs, nowNs + parameters.keepAliveNs() / 8)
            : nowNs + parameters.quietNs();
  }

  void acknowledge(Receipt receipt, int spread, long nowNs) {
    acknowledger.heard(receipt, spread, nowNs);
    if (acknowledger.cannotWait()) {
      send(acknowledger.next(/* ping= */ false, nowNs));
    }
  }

  /** Sends a last ACK and says goodbye. */
  void leave(long nowNs) {
    send(acknowledger.next(/* ping= */ false, nowNs));
    send(new Frame.Bye());
  }

  boolean sentRecently(long echo) {
    return Arrays.stream(echoes, 0, Math.min(sent, echoes.length)).anyMatch(own -> own == echo);
  }

  long poll(long nowNs) {
    boolean ping = nowNs >= pingNs;
    if (ping || nowNs >= acknowledger.dueNs()) {
      send(acknowledger.next(ping, nowNs));
    }
    if (ping) {
      pingNs = nowNs + welcome.parameters().keepAliveNs() / (++unanswered <= QUICK_PINGS ? 8 : 1);
    }
    return Math.min(pingNs, acknowledger.dueNs());
  }

  private void send(Frame frame) {
    writer.add(welcome.parameters().connection(), welcome.keys().up(), frame);
    byte[] datagram = writer.finish();
    echoes[Math.floorMod(sent, echoes.length)] = Reset.echoOf(datagram);
    sent = sent == 2 * echoes.length - 1 ? echoes.length : sent + 1;
    out.accept(datagram);
  }
}
