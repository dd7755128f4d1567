package io.freshcast.station.core.v1;

import io.freshcast.protocol.Inventory;
import io.freshcast.protocol.Mark;
import io.freshcast.protocol.v1.Frame;
import io.freshcast.protocol.v1.FrameCodec;
import io.freshcast.station.core.link.Address;
import io.freshcast.station.core.observe.Counters;
import io.freshcast.station.core.schedule.Report;
import io.freshcast.station.core.state.User;
import java.util.ArrayDeque;
import java.util.Queue;
import org.jspecify.annotations.Nullable;

/** The pongs that are owed, and what each tells its agent of how it stands. */
final class PongQueue {
  private static final int MOST_DOUBLINGS = 4;

  /** How far the topics that the station had at a time were all that there are. */
  record Stock(Inventory inventory, long atNs) {}

  /** The time in which a duty cycle earns a pong, or 0. */
  private final double earnedInNs;

  private final ArrayDeque<Connection> owed = new ArrayDeque<>();
  private final KeepAlive keepAlive;
  private final Queue<Report> reports;
  private final Transmitter transmitter;
  private final @Nullable Address group;
  private Inventory inventory = Inventory.OPEN;
  private long inventoryNs;
  private boolean current;

  PongQueue(
      double earnedInNs,
      KeepAlive keepAlive,
      Transmitter transmitter,
      @Nullable Address group,
      Queue<Report> reports) {
    this.earnedInNs = earnedInNs;
    this.keepAlive = keepAlive;
    this.reports = reports;
    this.transmitter = transmitter;
    this.group = group;
  }

  void setInventory(Inventory next, boolean isCurrent, long asOfNs) {
    inventoryNs = next == inventory ? inventoryNs : asOfNs;
    inventory = next;
    current = isCurrent;
  }

  boolean isEmpty() {
    return owed.isEmpty();
  }

  /** Takes an ACK, which may ask for a pong or show that the agent needs one. */
  void onAck(Connection connection, boolean ping, long nowNs) {
    boolean hasNews =
        connection.lastPong == null && (connection.isOutdated() || needsKeepAlive(connection));
    if (((ping || hasNews) && nowNs >= connection.nextPongNs) || isDone(connection, nowNs)) {
      add(connection, ping, nowNs);
    }
  }

  void add(Connection connection, boolean asked, long nowNs) {
    if (!connection.owedPong) {
      connection.owedPong = true;
      connection.nextPongNs =
          nowNs + Math.max(keepAlive.fixedNs() / (asked ? 20 : 2), restNs(connection));
      owed.add(connection);
    }
  }

  /** Whether a pong is owed. Those of closed connections are dropped first. */
  boolean isDue() {
    if (!owed.isEmpty()) {
      owed.removeIf(connection -> connection.closed);
    }
    return !owed.isEmpty();
  }

  /**
   * Sends one packet of the pongs that are due. They go the way that values go, so that an agent
   * finds out if it cannot hear those.
   */
  void send(long nowNs) {
    transmitter.begin(group != null ? group : owed.element().address, FrameCodec.PONG_BYTES, nowNs);
    do {
      Connection next = owed.remove();
      next.owedPong = false;
      Frame.Pong pong = next.lastPong != null ? next.lastPong : compose(next, nowNs);
      transmitter.add(next.keyId, next.keys.down(), pong, Counters.Use.CONTROL);
      if (pong.done() && next.lastPong == null) {
        // A goodbye may be lost, so none is waited for. If this pong is, the agent pings again.
        next.lastPong = pong;
        next.nextPongNs = nowNs;
        reports.add(new Report.Left(next.session.user()));
      }
    } while (group != null && !owed.isEmpty() && transmitter.fits(FrameCodec.PONG_BYTES));
    transmitter.end(Counters.Count.PACKETS_CONTROL);
  }

  /**
   * An agent that waits to be let go pings often. Under a duty cycle the pongs would take what its
   * values need, so their gaps double.
   */
  private long restNs(Connection connection) {
    return !connection.asked.once() || connection.lastPong != null
        ? 0
        : (long) (earnedInNs * ((1 << Math.min(connection.pongs++, MOST_DOUBLINGS)) - 1));
  }

  private Frame.Pong compose(Connection connection, long nowNs) {
    User user = connection.session.user();
    long toldNs = needsKeepAlive(connection) ? keepAlive.polledNs() : 0;
    if (toldNs > 0) {
      connection.toldKeepAliveNs = toldNs;
      reports.add(new Report.KeepAliveChanged(user, connection.longestKeepAliveNs()));
    }
    boolean done = isDone(connection, nowNs);
    // Topics that have come since are left out, or a stream of new ones would keep it waiting.
    Stock stock =
        connection.goal != null
            ? connection.goal
            : new Stock(inventory, Math.max(connection.joinedNs, inventoryNs));
    boolean caughtUp = user.hasSeenAllOf(stock.atNs());
    boolean isComplete = caughtUp && !connection.isOutdated();
    Inventory told =
        connection.isOutdated()
            ? Inventory.OUTDATED
            : isComplete ? stock.inventory() : Inventory.OPEN;
    // All that it has confirmed, it held when it sent its latest record. What is the latest now
    // was so then too.
    boolean wasCurrent = isComplete && hasEverything() && user.isInSync();
    return new Frame.Pong(
        caughtUp,
        toldNs,
        told,
        new Frame.Echo(
            (int) connection.window.highest() & 0xffff,
            connection.heardNs / 1_000_000 + 1,
            wasCurrent),
        isComplete && connection.asked.mark() != null ? checkpoint(connection) : null,
        done);
  }

  private static Frame.Checkpoint checkpoint(Connection connection) {
    User user = connection.session.user();
    int scope = connection.session.settings().scopeIn(connection.parameters.epoch().store());
    return new Frame.Checkpoint(new Mark(scope, user.completeUpTo()), user.assumedDigest());
  }

  /**
   * Whether an agent that joins only once is yet to be told that it may leave. It need not hold
   * what has come since it joined, or a busy topic would keep it for ever.
   */
  private boolean isDone(Connection connection, long nowNs) {
    if (!connection.asked.once() || connection.lastPong != null) {
      return false;
    }
    // A goal stops newer topics from being sent, so none is set that a refusal keeps out of reach.
    if (connection.goal == null
        && hasEverything()
        && !connection.session.user().hasARefusedTopic()) {
      connection.goal = new Stock(inventory, nowNs);
      reports.add(new Report.GoalSet(connection.session.user()));
    }
    return connection.goal != null
        && !connection.isOutdated()
        && connection.session.user().hasAllUpTo(connection.goal.atNs());
  }

  private boolean hasEverything() {
    return current && inventory != Inventory.OPEN;
  }

  private boolean needsKeepAlive(Connection connection) {
    return connection.polled
        && !connection.asked.once()
        && keepAlive.isOutdated(connection.keepAliveNs);
  }
}
