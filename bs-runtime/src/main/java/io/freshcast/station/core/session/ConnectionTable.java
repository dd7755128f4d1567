package io.freshcast.station.core.session;

import io.freshcast.protocol.Aead;
import io.freshcast.protocol.Frame;
import io.freshcast.protocol.FrameCodec;
import io.freshcast.protocol.RecordReader;
import io.freshcast.protocol.Rejected;
import io.freshcast.protocol.Reset;
import io.freshcast.station.core.link.Address;
import io.freshcast.station.core.observe.Counters;
import io.freshcast.station.core.observe.Events;
import io.freshcast.station.core.schedule.Scheduler;
import java.util.ArrayDeque;
import java.util.HashMap;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Keeps the connections: reads what agents send, and owes them welcomes, pongs and resets. */
public final class ConnectionTable {
  private static final int MAX_PENDING = 3;
  private static final int MAX_RESETS = 16;

  private record OwedReset(Address to, byte[] datagram) {}

  private final Map<Integer, Connection> byKeyId = new HashMap<>();

  /** A user keeps its place in line while its hellos change, so a long line still moves. */
  private final Map<UserSession, Connection> toWelcome = new LinkedHashMap<>();

  private final ArrayDeque<Connection> toPong = new ArrayDeque<>();
  private final ArrayDeque<OwedReset> toReset = new ArrayDeque<>();
  private final Aead aead = new Aead();
  private final Scheduler scheduler;
  private final Transmitter transmitter;
  private final Events events;
  private final Counters counters;
  private final @Nullable Address group;

  public ConnectionTable(
      Scheduler scheduler,
      Transmitter transmitter,
      Events events,
      Counters counters,
      @Nullable Address group) {
    this.scheduler = scheduler;
    this.transmitter = transmitter;
    this.events = events;
    this.counters = counters;
    this.group = group;
  }

  public void admit(UserSession session, Admission admission) throws Rejected {
    Connection connection = byKeyId.get(admission.parameters().connection());
    if (connection == null) {
      // The responder repeats its last answer. If that connection has been used and closed, opening
      // it again would let a recording of it be played back.
      if (admission.parameters().connection() == session.lastKeyId) {
        throw new Rejected(Rejected.Reason.REPLAYED);
      }
      connection = new Connection(session, admission);
      byKeyId.put(connection.keyId, connection);
      if (session.pending.size() == MAX_PENDING) {
        close(session.pending.remove(0));
      }
      session.pending.add(connection);
      session.lastKeyId = connection.keyId;
    } else if (!session.pending.contains(connection)) {
      throw new Rejected(Rejected.Reason.REPLAYED);
    }
    connection.address = admission.from();
    toWelcome.put(session, connection);
  }

  public void receive(byte[] datagram, Address from, long nowNs) throws Rejected {
    RecordReader records = new RecordReader(datagram);
    while (records.next()) {
      Connection connection = byKeyId.get(records.keyId());
      if (connection == null) {
        if (toReset.size() < MAX_RESETS) {
          toReset.add(new OwedReset(from, Reset.answering(datagram)));
        }
        throw new Rejected(Rejected.Reason.UNKNOWN_CONNECTION);
      }
      Frame frame = records.open(aead, connection.keys.up(), connection.window);
      if (records.number() == connection.window.highest()) {
        connection.address = from;
      }
      if (frame instanceof Frame.Ack ack) {
        onAck(connection, ack, nowNs);
      } else if (frame instanceof Frame.Bye && connection.equals(connection.session.live())) {
        disconnect(connection.session, nowNs);
      }
    }
  }

  /** Closes a user's live connection. */
  private void disconnect(UserSession session, long nowNs) {
    Connection live = session.live();
    if (live != null) {
      close(live);
      session.onLeave();
      scheduler.leave(session.user(), nowNs);
    }
  }

  /** Closes everything that was made with a user's key. */
  public void revoke(UserSession session, long nowNs) {
    session.pending.forEach(this::close);
    session.pending.clear();
    disconnect(session, nowNs);
  }

  public boolean owesAnything() {
    return !toWelcome.isEmpty() || !toPong.isEmpty() || !toReset.isEmpty();
  }

  /** Sends one packet of welcome or pongs, and returns whether any was owed. */
  public boolean answer(long nowNs) {
    toPong.removeIf(connection -> connection.closed);
    if (!toPong.isEmpty()) {
      pong();
      return true;
    }
    for (Iterator<Connection> line = toWelcome.values().iterator(); line.hasNext(); ) {
      Connection next = line.next();
      line.remove();
      if (!next.closed) {
        next.welcomedNs = nowNs;
        transmitter.sendAlone(next.address, next.welcome);
        return true;
      }
    }
    return false;
  }

  /** Sends one reset, and returns whether any was owed. Strangers can ask for these. */
  public boolean reset() {
    OwedReset reset = toReset.poll();
    if (reset != null) {
      transmitter.sendAlone(reset.to(), reset.datagram());
    }
    return reset != null;
  }

  /** Pongs go the way that values go, so that an agent finds out if it cannot hear those. */
  private void pong() {
    transmitter.begin(group != null ? group : toPong.element().address, FrameCodec.PONG_BYTES);
    do {
      Connection next = toPong.remove();
      next.owedPong = false;
      transmitter.add(
          next.keyId, next.keys.down(), new Frame.Pong(next.session.user().isCaughtUp()));
    } while (group != null && !toPong.isEmpty() && transmitter.fits(FrameCodec.PONG_BYTES));
    transmitter.end(Counters.Count.PACKETS_CONTROL);
  }

  private void onAck(Connection connection, Frame.Ack ack, long nowNs) {
    UserSession session = connection.session;
    if (session.pending.contains(connection)) {
      while (!session.pending.get(0).equals(connection)) {
        close(session.pending.remove(0)); // a straggler from an older one must not take over
      }
      session.pending.remove(0);
      Connection evicted = session.live();
      if (evicted != null) {
        close(evicted);
      }
      session.onJoin(connection, nowNs);
      if (session.keepsRejoining(nowNs)) {
        events.keepsRejoining(session.user(), connection.address);
      }
      counters.add(Counters.Count.JOINS);
      // If the first ACK was lost, the time since the welcome says nothing of the link.
      long roundTripNs = connection.window.highest() == 1 ? nowNs - connection.welcomedNs : 0;
      scheduler.join(session.user(), roundTripNs, connection.keepAliveNs, nowNs);
    }
    counters.add(Counters.Count.ACKS);
    scheduler.onAck(session.user(), ack, nowNs);
    if (ack.ping() && !connection.owedPong && nowNs >= connection.nextPongNs) {
      connection.owedPong = true;
      connection.nextPongNs = nowNs + connection.keepAliveNs / 20;
      toPong.add(connection);
    }
  }

  private void close(Connection connection) {
    connection.closed = true;
    byKeyId.remove(connection.keyId);
  }
}
