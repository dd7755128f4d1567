package io.freshcast.station.core.v1;

import io.freshcast.protocol.Aead;
import io.freshcast.protocol.Epoch;
import io.freshcast.protocol.Inventory;
import io.freshcast.protocol.Rejected;
import io.freshcast.protocol.v1.Frame;
import io.freshcast.protocol.v1.RecordReader;
import io.freshcast.protocol.v1.handshake.Hello;
import io.freshcast.station.core.channel.Departure;
import io.freshcast.station.core.link.Address;
import io.freshcast.station.core.link.LinkParameters;
import io.freshcast.station.core.observe.Counters;
import io.freshcast.station.core.observe.Events;
import io.freshcast.station.core.recovery.AckMode;
import io.freshcast.station.core.schedule.Arrival;
import io.freshcast.station.core.schedule.Scheduler;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Keeps the connections: reads what agents send, and owes them welcomes, pongs and resets. */
public final class ConnectionTable {
  private static final int MAX_PENDING = 3;

  private final Map<Integer, Connection> byKeyId = new HashMap<>();

  private final Resets resets;
  private final Aead aead = new Aead();
  private final LinkParameters link;
  private final KeepAlive keepAlive;
  private final WelcomeQueue welcomes;
  private final Scheduler scheduler;

  private final Events events;
  private final Counters counters;
  private final PongQueue pongs;
  private boolean welcomesTurn;

  public ConnectionTable(
      LinkParameters link,
      KeepAlive keepAlive,
      Scheduler scheduler,
      Transmitter transmitter,
      Events events,
      Counters counters,
      @Nullable Address group) {
    this.link = link;
    this.keepAlive = keepAlive;
    resets = new Resets(transmitter, link.isModem() ? group : null);
    welcomes = new WelcomeQueue(link, scheduler.channel(), transmitter, resets);
    this.scheduler = scheduler;

    this.events = events;
    this.counters = counters;
    pongs = new PongQueue(link, keepAlive, scheduler, transmitter, group);
  }

  public void setEpoch(Epoch epoch) {
    resets.setEpoch(epoch);
  }

  public void admit(UserSession session, Admission admission, long nowNs) throws Rejected {
    onUnasked(Hello.BYTES + link.headerBytes(), nowNs);
    Connection connection = byKeyId.get(admission.parameters().connection());
    if (connection == null) {
      // The responder repeats its last answer. If that connection has been used and closed, opening
      // it again would let a recording of it be played back.
      if (admission.parameters().connection() == session.lastKeyId) {
        throw new Rejected(Rejected.Reason.REPLAYED);
      }
      connection = new Connection(session, admission);
      byKeyId.put(connection.keyId, connection);
      keepAlive.setConnections(byKeyId.size());
      if (session.pending.size() == MAX_PENDING) {
        close(session.pending.remove(0));
      }
      session.pending.add(connection);
      session.lastKeyId = connection.keyId;
    } else if (!session.pending.contains(connection)) {
      throw new Rejected(Rejected.Reason.REPLAYED);
    }
    connection.address = admission.from();
    welcomes.add(connection, nowNs);
  }

  public void receive(byte[] datagram, Address from, long nowNs) throws Rejected {
    RecordReader records = new RecordReader(datagram);
    while (records.next()) {
      Connection connection = byKeyId.get(records.keyId());
      if (connection == null) {
        resets.add(records.keyId(), datagram, from);
        throw new Rejected(Rejected.Reason.UNKNOWN_CONNECTION);
      }
      Frame frame = records.open(aead, connection.keys.up(), connection.window);
      if (records.number() == connection.window.highest()) {
        connection.address = from;
        connection.heardNs = nowNs;
      }
      if (frame instanceof Frame.Ack ack) {
        onAck(connection, ack, datagram.length + link.headerBytes(), nowNs);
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
    scheduler.setWakeEvery(session.user(), 0, nowNs);
    disconnect(session, nowNs);
  }

  /** Sets what a user is told once it has caught up. */
  public void setInventory(Inventory next, boolean isCurrent) {
    pongs.setInventory(next, isCurrent);
  }

  /** Tells an agent at once if it has lost a topic. It is told again when it next speaks. */
  public void tellIfOutdated(UserSession session, long nowNs) {
    Connection live = session.live();
    if (live != null && live.isOutdated() && live.lastPong == null) {
      pongs.add(live, /* asked= */ false, nowNs);
    }
  }

  /** When there is next anything to send, or {@link TimerHeap#NEVER}. */
  public long nextNs() {
    return pongs.isEmpty()
        ? Math.min(resets.nextNs(), Math.min(welcomes.nextWelcomeNs(), welcomes.nextReminderNs()))
        : 0;
  }

  /**
   * Sends one packet of pongs or a welcome. Returns its bytes on the link, or 0 if none was due.
   */
  public int answer(long nowNs) {
    // A modem may be so slow that some pong is always owed, so there the two take turns.
    int welcomeBytes = welcomesTurn ? welcomes.welcome(nowNs) : 0;
    if (welcomeBytes > 0) {
      welcomesTurn = false;
      return welcomeBytes;
    }
    int pongBytes = pongs.send(nowNs);
    welcomesTurn = pongBytes > 0 && link.isModem();
    return pongBytes > 0 ? pongBytes : welcomes.welcome(nowNs);
  }

  /** Sends one reset, and returns whether any was due. Strangers can ask for these. */
  public boolean reset(long nowNs) {
    return resets.sendOne(nowNs) || welcomes.remind(nowNs);
  }

  private void onAck(Connection connection, Frame.Ack ack, int linkBytes, long nowNs) {
    boolean joins = connection.session.pending.contains(connection);
    if (joins) {
      join(connection, ack, linkBytes, nowNs);
    }
    counters.add(Counters.Count.ACKS);
    if (connection.lastPong == null
        && scheduler.onAck(
            connection.session.user(), new Version1Format(link).ackOf(ack, linkBytes), nowNs)) {
      counters.add(Counters.Use.ACKS, linkBytes);
    } else if (joins) {
      counters.add(Counters.Use.CONTROL, linkBytes);
    } else {
      onUnasked(linkBytes, nowNs);
    }
    keepAlive.follow(scheduler.channel());
    if (connection.polled && ack.keepAliveNs() > 0 && ack.keepAliveNs() != connection.keepAliveNs) {
      connection.keepAliveNs = ack.keepAliveNs();
      scheduler.setKeepAlive(connection.session.user(), connection.longestKeepAliveNs(), nowNs);
    }
    pongs.onAck(connection, ack.ping(), nowNs);
  }

  /** Makes a connection the live one, at its first ACK. */
  private void join(Connection connection, Frame.Ack ack, int linkBytes, long nowNs) {
    UserSession session = connection.session;
    while (!session.pending.get(0).equals(connection)) {
      close(session.pending.remove(0)); // a straggler from an older one must not take over
    }
    session.pending.remove(0);
    Connection evicted = session.live();
    if (evicted != null) {
      close(evicted);
    }
    session.onJoin(connection, nowNs);
    connection.withdrawals = session.user().withdrawals();
    if (session.keepsRejoining(nowNs)) {
      events.keepsRejoining(session.user(), connection.address);
    }
    counters.add(Counters.Count.JOINS);
    // If the first ACK was lost, the time since the welcome says nothing of the link.
    long roundTripNs =
        connection.window.highest() == 1
            ? Math.max(0, nowNs - connection.welcomedNs - ack.ackDelayNs())
            : 0;
    boolean timed = roundTripNs > 0 && connection.welcomes == 1;
    welcomes.onAnswered();
    // Eager agents do not say how long their arithmetic took.
    Departure first = connection.firstWelcome;
    if (first != null && ((timed && connection.polled) || scheduler.channel().needsFirstSample())) {
      scheduler.onWelcomeAnswered(
          session.user(), first, timed ? roundTripNs : nowNs - first.sentNs(), linkBytes, nowNs);
    } else if (first != null) {
      scheduler.channel().onUntimedAnswer(first, linkBytes, nowNs);
    }
    scheduler.join(
        session.user(),
        new Arrival(
            connection.polled ? AckMode.POLLED : AckMode.EAGER,
            roundTripNs,
            connection.keepAliveNs,
            connection.heldUpTo(),
            connection.asked.wakeEveryNs()),
        nowNs);
  }

  private void onUnasked(int linkBytes, long nowNs) {
    counters.add(Counters.Use.CONTROL, linkBytes);
    scheduler.channel().onUnasked(linkBytes, welcomes.joiners(), nowNs);
  }

  private void close(Connection connection) {
    connection.closed = true;
    byKeyId.remove(connection.keyId);
    keepAlive.setConnections(byKeyId.size());
  }
}
