package io.freshcast.agent.core;

import io.freshcast.protocol.Rejected;
import io.freshcast.protocol.Reset;
import io.freshcast.protocol.Wire;
import io.freshcast.protocol.handshake.SessionParameters;
import java.util.EnumSet;
import java.util.Set;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/**
 * The agent's state machine. Hand it datagrams, then call {@link #poll}, and call that again by the
 * time it returns.
 *
 * <p>A connection is only ever replaced, never given up: while it searches for a station it goes on
 * using the one it has, so a fade or a forged reset costs a few hellos and nothing more.
 */
public final class AgentCore {
  /**
   * Before its first welcome an agent knows nothing of the channel, so its hellos become this rare.
   */
  private static final long HELLO_GAP_NS = 180_000_000_000L;

  private static final long PATIENCE_NS = 3_000_000_000L;
  private static final Set<Effects.Trouble> SILENCES =
      Set.of(
          Effects.Trouble.HEARS_NOTHING, Effects.Trouble.STATION_SILENT, Effects.Trouble.NOT_HEARD);

  /** A lone station that has restarted says so, and silence is more likely the link's fault. */
  private static final int PINGS_FOR_A_LONE_STATION = Uplink.QUICK_PINGS + 5;

  /**
   * Who the agent is.
   *
   * @param stations how many it may join, in order of preference
   * @param pollable whether it offers to acknowledge only when asked, as the first release did not
   */
  public record Identity(String name, byte[] key, int stations, boolean pollable) {
    public Identity(String name, byte[] key, int stations) {
      this(name, key, stations, /* pollable= */ true);
    }
  }

  private record Connection(
      int station, long helloEcho, DownlinkReceiver downlink, Uplink uplink) {}

  private final Identity identity;
  private final Effects effects;
  private final RandomGenerator random;
  private final Holdings holdings;
  private final Set<Effects.Trouble> told = EnumSet.noneOf(Effects.Trouble.class);
  private @Nullable Connection connection;
  private @Nullable HandshakeInitiator initiator;
  private boolean disowned;
  private boolean heardAnything;
  private long overheardNs = Long.MIN_VALUE;
  private boolean asksIfCaughtUp;
  private boolean watchesStanding;
  private Standing standing = Standing.NEW;

  public AgentCore(Identity identity, Effects effects, RandomGenerator random, long nowNs) {
    holdings = new Holdings(effects.inherited());
    this.identity = identity;
    this.effects = effects;
    this.random = random;
    initiator = new HandshakeInitiator(identity, 0, HELLO_GAP_NS, random, nowNs);
  }

  /** Keeps asking the station until {@link Effects#caughtUp} has been called. */
  public void askIfCaughtUp(long nowNs) {
    if (!asksIfCaughtUp && connection != null) {
      connection.uplink().onHeard(Uplink.Curiosity.EAGER, nowNs);
    }
    asksIfCaughtUp = true;
  }

  /** Pings once in each quiet time from now on, busy or not, to keep {@link Standing} fresh. */
  public void watchStanding(long nowNs) {
    if (!watchesStanding && connection != null) {
      connection.uplink().onHeard(Uplink.Curiosity.EAGER, nowNs);
    }
    watchesStanding = true;
  }

  public void receive(byte[] datagram, long nowNs) throws Rejected {
    Wire.Kind kind = Wire.kindOf(datagram);
    if (kind == Wire.Kind.WELCOME && initiator != null) {
      connect(initiator.finish(datagram, nowNs), nowNs);
    } else if (kind == Wire.Kind.DOWN && connection != null) {
      heard(connection, connection.downlink().receive(datagram, nowNs), nowNs);
    } else if (kind != Wire.Kind.RESET || !onReset(Reset.echoOf(datagram), nowNs)) {
      throw new Rejected(Rejected.Reason.UNKNOWN_CONNECTION);
    }
  }

  /** Whether it is saying hello, and has no connection that the station knows. */
  private boolean isSeeking() {
    return initiator != null && (connection == null || disowned);
  }

  /**
   * Says that the station's host has refused a datagram: the way is free, and the station is not
   * running.
   */
  public void onRefused(long nowNs) {
    if (initiator != null) {
      initiator.onRefused(nowNs);
    }
  }

  /** Sends what is due, and returns when to call again if nothing arrives. */
  public long poll(long nowNs) {
    while (holdings.nextExpiryNs() <= nowNs) {
      effects.deliver(holdings.expire());
    }
    long nextNs = holdings.nextExpiryNs();
    if (connection != null) {
      nextNs = Math.min(nextNs, connection.uplink().poll(nowNs));
      watch(connection, nowNs);
      updateStanding(connection);
    }
    if (initiator != null) {
      nextNs = Math.min(nextNs, initiator.poll(effects, nowNs));
      long patientUntilNs = initiator.startNs + PATIENCE_NS;
      if (nowNs < patientUntilNs) {
        nextNs = Math.min(nextNs, patientUntilNs);
      } else if (isSeeking()) {
        tell(connection == null ? 0 : connection.station(), Effects.Trouble.CANNOT_JOIN);
      }
    }
    return nextNs;
  }

  /** Sends a last ACK and says goodbye, so that the station stops sending at once. */
  public void leave(long nowNs) {
    if (connection != null) {
      connection.uplink().leave(nowNs);
    }
  }

  private boolean onReset(long echo, long nowNs) {
    if (initiator != null && initiator.sent(echo)) {
      initiator.onReminded(nowNs);
    } else if (connection != null && connection.uplink().sentRecently(echo)) {
      disown(connection, nowNs);
    } else if (connection != null && connection.helloEcho() == echo && !heardAnything) {
      connection.uplink().onReminded(nowNs);
    } else {
      return false;
    }
    return true;
  }

  private void connect(HandshakeInitiator.Found found, long nowNs) {
    if (connection != null && connection.station() != found.station()) {
      leave(nowNs);
    }
    SessionParameters parameters = found.welcome().parameters();
    holdings.onWelcome(parameters.epoch());
    Uplink uplink =
        new Uplink(
            found.welcome(),
            found.tookNs(),
            datagram -> effects.send(found.station(), datagram),
            random,
            nowNs);
    DownlinkReceiver downlink =
        new DownlinkReceiver(found.welcome(), holdings, uplink, effects::deliver);
    connection = new Connection(found.station(), found.helloEcho(), downlink, uplink);
    initiator = null;
    disowned = false;
    heardAnything = false;
    told.remove(Effects.Trouble.CANNOT_JOIN);
    effects.joined(found.station(), parameters);
  }

  private void heard(Connection from, DownlinkReceiver.Sign sign, long nowNs) {
    if (from.downlink().refusedFragments() > 0) {
      tell(from.station(), Effects.Trouble.REASSEMBLY_FULL);
    }
    if (sign == DownlinkReceiver.Sign.NONE) {
      return;
    } else if (sign == DownlinkReceiver.Sign.CAUGHT_UP && asksIfCaughtUp) {
      asksIfCaughtUp = false;
      effects.caughtUp();
    }
    boolean isProof = sign != DownlinkReceiver.Sign.ALIVE;
    if (isProof) {
      from.uplink().onProof(nowNs);
      told.removeAll(SILENCES);
    }
    from.uplink().onHeard(curiosity(), nowNs);
    heardAnything = true;
    overheardNs = isProof ? Long.MIN_VALUE : nowNs;
    if (from.downlink().isOutdated()) {
      disown(from, nowNs);
    } else if (isProof && (sign != DownlinkReceiver.Sign.SERVING || !disowned)) {
      disowned = false;
      initiator = null;
    }
  }

  private Uplink.Curiosity curiosity() {
    if (asksIfCaughtUp) {
      return Uplink.Curiosity.EAGER;
    }
    boolean awaitsFirstWord = watchesStanding && standing.currentNs() == Standing.NEVER;
    if (holdings.hasLeftovers() || awaitsFirstWord) {
      return Uplink.Curiosity.PATIENT;
    }
    return watchesStanding ? Uplink.Curiosity.REGULAR : Uplink.Curiosity.NONE;
  }

  private void updateStanding(Connection current) {
    boolean connected =
        heardAnything && !disowned && current.uplink().unanswered() <= Uplink.QUICK_PINGS;
    long currentNs = Math.max(standing.currentNs(), current.downlink().currentNs());
    if (connected != standing.connected() || currentNs != standing.currentNs()) {
      standing = new Standing(connected, currentNs);
      effects.stands(standing);
    }
  }

  /** Starts over with the same station, after a random wait so that a fleet does not stampede. */
  private void disown(Connection old, long nowNs) {
    if (!disowned) {
      disowned = true;
      seek(old, old.station(), nowNs + random.nextLong(old.uplink().keepAliveNs() / 4 + 1));
    }
  }

  private void watch(Connection current, long nowNs) {
    int unanswered = current.uplink().unanswered();
    if (unanswered > Uplink.QUICK_PINGS && !disowned) {
      if (overheardNs > nowNs - current.uplink().keepAliveNs()) {
        tell(current.station(), Effects.Trouble.NOT_HEARD);
      } else if (!told.contains(Effects.Trouble.NOT_HEARD)) {
        tell(
            current.station(),
            heardAnything ? Effects.Trouble.STATION_SILENT : Effects.Trouble.HEARS_NOTHING);
      }
      if (initiator == null && (identity.stations() > 1 || unanswered > PINGS_FOR_A_LONE_STATION)) {
        seek(current, current.station() + 1, nowNs);
      }
    }
  }

  private void seek(Connection old, int firstStation, long startNs) {
    initiator =
        new HandshakeInitiator(identity, firstStation, old.uplink().keepAliveNs(), random, startNs);
  }

  private void tell(int station, Effects.Trouble trouble) {
    if (told.add(trouble)) {
      effects.trouble(station, trouble);
    }
  }
}
