package io.freshcast.station.core.v1;

import io.freshcast.protocol.radio.RadioParameters;
import io.freshcast.protocol.v1.FrameCodec;
import io.freshcast.station.core.channel.Channel;
import io.freshcast.station.core.link.LinkParameters;
import io.freshcast.station.core.recovery.AckTiming;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * How often a polled agent speaks when it is not asked. It follows from the learnt rate and the
 * number of connections, so that an idle cell takes a fixed share of any channel. Any thread may
 * read it.
 */
public final class KeepAlive {
  private static final double IDLE_SHARE = 0.0125;
  private static final long LONGEST_NS = 3_600_000_000_000L;

  /** Under a duty cycle, the pongs of an idle cell take this share of it. */
  private static final double PONG_SHARE = 0.05;

  private static final long LONGEST_UNDER_DUTY_NS = 24 * LONGEST_NS;

  private final long slotNs;
  private final LinkParameters link;
  private final int ackBytes;
  private final @Nullable Duration given;

  /**
   * Until the channel has been measured it is taken for 4,800 bit/s, or on a modem for its slowest,
   * as too few pings do less harm.
   */
  private volatile double nsPerByte = 8e9 / 4_800;

  private volatile int users;

  private volatile int connections;

  /** {@code given} is the operator's choice, which holds for every agent. */
  public KeepAlive(long slotNs, LinkParameters link, @Nullable Duration given) {
    this.slotNs = slotNs;
    this.link = link;
    ackBytes = new Version1Format(link).bareAckBytes();
    this.given = given;
    RadioParameters radio = link.radio();
    if (radio != null) {
      nsPerByte = (double) radio.airNs(ackBytes) / ackBytes;
    }
  }

  /** The keep-alive that an agent would be given now. */
  long ofNs(boolean polled) {
    return polled ? polledNs() : fixedNs();
  }

  /** The keep-alive of an agent that cannot be told a new one later. */
  long fixedNs() {
    return given != null ? given.toNanos() : AckTiming.keepAliveNs(slotNs, users);
  }

  /** In an idle cell each agent sends two keep-alives and a ping for each pong, or fewer. */
  long polledNs() {
    double idleBytes = 2.0 * ackBytes;
    // Room is left for as many again, so that few need be told anew while a crowd joins.
    int agents = link.isModem() ? users : Math.min(users, 2 * connections + 1);
    double sharedNs = Math.min(LONGEST_NS, agents * idleBytes * nsPerByte / IDLE_SHARE);
    // An idle agent pings once in one and a half keep-alives.
    double pongsNs =
        agents * link.earnedInNs(ackBytes + FrameCodec.PONG_BYTES / 2.0) / PONG_SHARE / 1.5;
    sharedNs = Math.max(sharedNs, Math.min(LONGEST_UNDER_DUTY_NS, pongsNs));
    return given != null
        ? given.toNanos()
        : Math.max(fixedNs(), Math.round(sharedNs / 1e6) * 1_000_000);
  }

  /** Whether an agent that follows this keep-alive should be told a new one. */
  boolean isOutdated(long keepAliveNs) {
    long wantedNs = polledNs();
    return keepAliveNs > 2 * wantedNs || 4 * keepAliveNs < 3 * wantedNs;
  }

  void setUsers(int count) {
    users = count;
  }

  void setConnections(int count) {
    connections = count;
  }

  /**
   * Follows the learnt rate, slowly enough that agents need not be told of each swing. A quick
   * answer proves a high rate. A slow one may only have been held up, and an agent that was told a
   * long keep-alive for it would be slow to notice a restart, so that takes many.
   */
  void follow(Channel channel) {
    if (channel.isMeasured()) {
      double learnt = channel.nsPerByte();
      nsPerByte =
          learnt < nsPerByte / 2
              ? learnt
              : nsPerByte + (Math.min(learnt, 2 * nsPerByte) - nsPerByte) / 8;
    }
  }
}
