package io.freshcast.station.core.v1;

import io.freshcast.protocol.v1.handshake.Hello;
import io.freshcast.station.core.channel.Channel;
import io.freshcast.station.core.channel.Departure;
import io.freshcast.station.core.session.UserSession;
import io.freshcast.station.core.timer.TimerHeap;
import java.util.ArrayDeque;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.Map;

/**
 * The welcomes that are owed. When a crowd says hello on a slow channel, the station seldom gets
 * its turn, and each welcome waits in the radio's queue. So it sends few while none is answered.
 */
final class WelcomeQueue {
  /** So many go before one must be answered. */
  private static final int WINDOW = 8;

  private static final long LEAST_TIMEOUT_NS = 200_000_000;
  private static final long FIRST_TIMEOUT_NS = 1_000_000_000;
  private static final int MOST_REMINDERS = 4;

  /** A welcome that has had no answer, and when to act on that. */
  private record Unanswered(Connection connection, int welcomes, long sentNs) {}

  /** A user keeps its place in line while its hellos change, so a long line still moves. */
  private final Map<UserSession, Connection> line = new LinkedHashMap<>();

  private final ArrayDeque<Unanswered> unanswered = new ArrayDeque<>();

  private final int ackBytes;
  private final Channel channel;
  private final Transmitter transmitter;
  private final Resets resets;
  private int sentSinceAnswer;
  private long silentSinceNs;
  private long opensNs;

  WelcomeQueue(int ackBytes, Channel channel, Transmitter transmitter, Resets resets) {
    this.resets = resets;
    this.ackBytes = ackBytes;
    this.channel = channel;
    this.transmitter = transmitter;
  }

  /** Takes a hello. One that set out before its last welcome can have arrived needs no other. */
  void add(Connection connection, long nowNs) {
    double crossingNs = channel.crossingNs(connection.welcome.length, Hello.BYTES);
    if (connection.welcomes == 0 || nowNs - connection.welcomedNs >= crossingNs) {
      line.put(connection.session, connection);
    }
  }

  void onAnswered() {
    sentSinceAnswer = 0;
    opensNs = 0;
  }

  /** About how many agents are saying hello. */
  int joiners() {
    return line.size() + unanswered.size();
  }

  /** When there is a welcome to send, or {@link TimerHeap#NEVER}. */
  long nextWelcomeNs() {
    return line.isEmpty() ? TimerHeap.NEVER : opensNs;
  }

  /** When there may be a reminder to send, or {@link TimerHeap#NEVER}. */
  long nextReminderNs() {
    while (!unanswered.isEmpty() && !isStillUnanswered(unanswered.element())) {
      unanswered.remove();
    }
    if (unanswered.isEmpty() || !line.isEmpty()) {
      return TimerHeap.NEVER;
    }
    Unanswered oldest = unanswered.element();
    long timeoutNs =
        channel.isMeasured()
            ? LEAST_TIMEOUT_NS + 2 * channel.latestRttNs() + (long) (8 * channel.packetNs())
            : FIRST_TIMEOUT_NS << oldest.connection().reminders;
    return Math.max(oldest.sentNs(), channel.crowdedUntilNs(Hello.BYTES)) + timeoutNs;
  }

  /** Whether a welcome may go now. Those that are no longer needed leave the head of the line. */
  boolean isWelcomeDue(long nowNs) {
    for (Iterator<Connection> waiting = line.values().iterator();
        nowNs >= opensNs && waiting.hasNext(); ) {
      if (waiting.next().awaitsFirstAck()) {
        return true;
      }
      waiting.remove();
    }
    return false;
  }

  /** Sends the welcome that is due. */
  void welcome(long nowNs) {
    Connection next = line.values().iterator().next();
    line.remove(next.session);
    next.welcomedNs = nowNs;
    next.welcomes++;
    next.reminders = 0;
    Departure departure = transmitter.sendAlone(next.address, next.welcome, nowNs);
    next.firstWelcome = next.welcomes == 1 ? departure : next.firstWelcome;
    channel.reserve(departure, 1, ackBytes);
    await(next, nowNs);
    silentSinceNs = sentSinceAnswer++ == 0 ? nowNs : silentSinceNs;
    if (sentSinceAnswer >= WINDOW) {
      opensNs = nowNs + Math.min((nowNs - silentSinceNs) / 4, channel.longestBackOffNs());
    }
  }

  /**
   * Tells an agent that its welcome went unanswered. The agent's own retries are rare, as it cannot
   * know that the channel is free. The welcome and all its reminders together are no larger than
   * the hello.
   */
  void remind(long nowNs) {
    Connection connection = unanswered.remove().connection();
    connection.reminders++;
    resets.send(connection.address, connection.helloEcho, nowNs);
    await(connection, nowNs);
  }

  private void await(Connection connection, long nowNs) {
    int affordable = (Hello.BYTES - connection.welcome.length) / resets.bytes();
    if (connection.polled
        && !channel.mayHideDatagrams()
        && connection.reminders < Math.min(MOST_REMINDERS, affordable)) {
      unanswered.add(new Unanswered(connection, connection.welcomes, nowNs));
    }
  }

  private static boolean isStillUnanswered(Unanswered entry) {
    Connection connection = entry.connection();
    return connection.awaitsFirstAck() && connection.welcomes == entry.welcomes();
  }
}
