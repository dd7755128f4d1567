package io.freshcast.station.core.v1;

import io.freshcast.protocol.Aead;
import io.freshcast.protocol.Rejected;
import io.freshcast.protocol.v1.Frame;
import io.freshcast.protocol.v1.RecordReader;
import io.freshcast.protocol.v1.handshake.Hello;
import io.freshcast.station.core.channel.Channel;
import io.freshcast.station.core.channel.Departure;
import io.freshcast.station.core.link.Address;
import io.freshcast.station.core.observe.Counters;
import io.freshcast.station.core.observe.Events;
import io.freshcast.station.core.recovery.AckMode;
import io.freshcast.station.core.schedule.Report;
import io.freshcast.station.core.session.UserSession;
import io.freshcast.station.core.state.User;
import java.util.HashMap;
import java.util.Map;
import java.util.Queue;

/** Keeps the connections: reads what agents send, and owes them welcomes, pongs and resets. */
final class ConnectionTable {
  private static final int MAX_PENDING = 3;

  private final Map<Integer, Connection> byKeyId = new HashMap<>();

  private final Resets resets;
  private final Aead aead = new Aead();
  private final Version1Format format;
  private final Channel channel;
  private final Transmitter transmitter;
  private final KeepAlive keepAlive;
  private final WelcomeQueue welcomes;
  private final Queue<Report> reports;

  private final Events events;
  private final Counters counters;
  private final PongQueue pongs;

  ConnectionTable(
      Version1Format format,
      Channel channel,
      Transmitter transmitter,
      KeepAlive keepAlive,
      Resets resets,
      WelcomeQueue welcomes,
      PongQueue pongs,
      Events events,
      Counters counters,
      Queue<Report> reports) {
    this.format = format;
    this.channel = channel;
    this.transmitter = transmitter;
    this.keepAlive = keepAlive;
    this.resets = resets;
    this.welcomes = welcomes;
    this.pongs = pongs;
    this.events = events;
    this.counters = counters;
    this.reports = reports;
  }

  void admit(UserSession session, AnsweredHello admission, long nowNs) throws Rejected {
    onUnasked(format.onLink(Hello.BYTES), nowNs);
    UserConnections own = UserConnections.of(session.user());
    Connection connection = byKeyId.get(admission.parameters().connection());
    if (connection == null) {
      // The responder repeats its last answer. If that connection has been used and closed, opening
      // it again would let a recording of it be played back.
      if (admission.parameters().connection() == own.lastKeyId) {
        throw new Rejected(Rejected.Reason.REPLAYED);
      }
      connection = new Connection(session, admission);
      byKeyId.put(connection.keyId, connection);
      keepAlive.setConnections(byKeyId.size());
      if (own.pending.size() == MAX_PENDING) {
        close(own.pending.remove(0));
      }
      own.pending.add(connection);
      own.lastKeyId = connection.keyId;
    } else if (!own.pending.contains(connection)) {
      throw new Rejected(Rejected.Reason.REPLAYED);
    }
    connection.address = admission.from();
    welcomes.add(connection, nowNs);
  }

  void receive(byte[] datagram, Address from, long nowNs) throws Rejected {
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
        onAck(connection, ack, format.onLink(datagram.length), nowNs);
      } else if (frame instanceof Frame.Bye
          && connection.equals(UserConnections.of(connection.session.user()).live)) {
        disconnect(connection.session);
      }
    }
  }

  /** Closes a user's live connection. */
  void disconnect(UserSession session) {
    UserConnections own = UserConnections.of(session.user());
    Connection live = own.live;
    if (live != null) {
      close(live);
      own.live = null;
      session.onLeave();
      reports.add(new Report.Left(session.user()));
    }
  }

  /** Closes everything that was made with a user's key. */
  void revoke(UserSession session) {
    UserConnections own = UserConnections.of(session.user());
    own.pending.forEach(this::close);
    own.pending.clear();
    disconnect(session);
  }

  private void onAck(Connection connection, Frame.Ack ack, int linkBytes, long nowNs) {
    User user = connection.session.user();
    boolean joins = UserConnections.of(user).pending.contains(connection);
    if (joins) {
      join(connection, ack, linkBytes, nowNs);
    }
    counters.add(Counters.Count.ACKS);
    Report.FollowUp followUp =
        expected -> {
          account(linkBytes, expected, joins, nowNs);
          if (!connection.closed) { // a goodbye may have followed it in its datagram
            afterAck(connection, ack, nowNs);
          }
        };
    if (connection.lastPong == null) {
      reports.add(new Report.Acked(user, format.ackOf(withoutForgeries(ack), linkBytes), followUp));
    } else {
      followUp.run(/* expected= */ false); // it has been let go, so its receipts count no longer
    }
  }

  /**
   * A user who shares a topic can forge a record of it with any number, which the others then
   * acknowledge. To believe such a receipt would make all their later ones look old. The ACK's
   * times are those of its last receipt, so they go too.
   */
  private Frame.Ack withoutForgeries(Frame.Ack ack) {
    long highest = transmitter.highestNumber();
    if (ack.highest() <= highest) {
      return ack;
    }
    return new Frame.Ack(
        ack.ping(),
        0,
        ack.receipts().stream().filter(receipt -> receipt.number() <= highest).toList());
  }

  /** Counts an ACK's air. A welcome, too, keeps the air free for its answer. */
  private void account(int linkBytes, boolean expected, boolean joins, long nowNs) {
    if (expected || joins) {
      counters.add(expected ? Counters.Use.ACKS : Counters.Use.CONTROL, linkBytes);
    } else {
      onUnasked(linkBytes, nowNs);
    }
  }

  /** Follows the keep-alive that an ACK tells of, and owes a pong if it calls for one. */
  private void afterAck(Connection connection, Frame.Ack ack, long nowNs) {
    keepAlive.follow(channel);
    if (connection.polled && ack.keepAliveNs() > 0 && ack.keepAliveNs() != connection.keepAliveNs) {
      connection.keepAliveNs = ack.keepAliveNs();
      reports.add(
          new Report.KeepAliveChanged(connection.session.user(), connection.longestKeepAliveNs()));
    }
    pongs.onAck(connection, ack.ping(), nowNs);
  }

  /** Makes a connection the live one, at its first ACK. */
  private void join(Connection connection, Frame.Ack ack, int linkBytes, long nowNs) {
    UserSession session = connection.session;
    UserConnections own = UserConnections.of(session.user());
    while (!own.pending.get(0).equals(connection)) {
      close(own.pending.remove(0)); // a straggler from an older one must not take over
    }
    own.pending.remove(0);
    Connection evicted = own.live;
    if (evicted != null) {
      close(evicted);
    }
    own.live = connection;
    connection.joinedNs = nowNs;
    session.onJoin(connection, connection.keepAliveNs, nowNs);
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
    if (first != null && ((timed && connection.polled) || channel.needsFirstSample())) {
      long rttNs = timed ? roundTripNs : nowNs - first.sentNs();
      reports.add(new Report.WelcomeTimed(session.user(), first, rttNs, linkBytes));
    } else if (first != null) {
      channel.onUntimedAnswer(first, linkBytes, nowNs);
    }
    reports.add(
        new Report.Joined(
            session.user(),
            connection.polled ? AckMode.POLLED : AckMode.EAGER,
            roundTripNs,
            connection.keepAliveNs,
            connection.heldUpTo(),
            connection.asked.wakeEveryNs()));
  }

  private void onUnasked(int linkBytes, long nowNs) {
    counters.add(Counters.Use.CONTROL, linkBytes);
    channel.onUnasked(linkBytes, welcomes.joiners(), nowNs);
  }

  private void close(Connection connection) {
    connection.closed = true;
    byKeyId.remove(connection.keyId);
    keepAlive.setConnections(byKeyId.size());
  }
}
