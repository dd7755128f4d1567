package io.freshcast.agent.core.v1;

import io.freshcast.agent.core.AgentCore;
import io.freshcast.agent.core.Effects;
import io.freshcast.agent.core.Identity;
import io.freshcast.agent.core.Standing;
import io.freshcast.protocol.Rejected;
import io.freshcast.protocol.radio.RadioParameters;
import io.freshcast.protocol.v1.Datagram;
import io.freshcast.protocol.v1.Reset;
import io.freshcast.protocol.v1.handshake.SessionParameters;
import java.util.EnumSet;
import java.util.Set;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/**
 * The agent's state machine in wire version 1.
 *
 * <p>A connection is only ever replaced, never given up: while it searches for a station it goes on
 * using the one it has, so a fade or a forged reset costs a few hellos and nothing more.
 */
public final class Version1Agent implements AgentCore {
  /**
   * Before its first welcome an agent knows nothing of the channel, so its hellos become this rare.
   */
  private static final long HELLO_GAP_NS = 180_000_000_000L;

  private static final long MODEM_HELLO_GAP_NS = 600_000_000_000L;
  private static final Set<Effects.Trouble> SILENCES =
      Set.of(
          Effects.Trouble.HEARS_NOTHING, Effects.Trouble.STATION_SILENT, Effects.Trouble.NOT_HEARD);

  /** A lone station that has restarted says so, and silence is more likely the link's fault. */
  private static final int PINGS_FOR_A_LONE_STATION = Uplink.QUICK_PINGS + 5;

  /** After so many unanswered pings a reset is followed, however many have come before it. */
  private static final int PINGS_THAT_BEAR_OUT_A_RESET = Uplink.QUICK_PINGS / 2;

  private record Connection(
      int station,
      long helloEcho,
      SessionParameters parameters,
      DownlinkReceiver downlink,
      Uplink uplink) {}

  private final Identity identity;
  private final Effects effects;
  private final RandomGenerator random;
  private final ValueTable values;
  private final Set<Effects.Trouble> told = EnumSet.noneOf(Effects.Trouble.class);
  private final ResetAllowance resets = new ResetAllowance();
  private @Nullable Connection connection;
  private @Nullable HandshakeInitiator initiator;
  private boolean disowned;
  private boolean heardAnything;
  private long overheardNs = Long.MIN_VALUE;
  private boolean asksIfCaughtUp;
  private boolean watchesStanding;
  private Standing standing = Standing.NEW;

  /** What {@code effects} remembers of an earlier run is delivered at once. */
  public Version1Agent(Identity identity, Effects effects, RandomGenerator random, long nowNs) {
    values = new ValueTable(effects.inherited(), effects.memory());
    values.restored().forEach(effects::deliver);
    asksIfCaughtUp = identity.offer().once();
    this.identity = identity;
    this.effects = effects;
    this.random = random;
    RadioParameters radio = effects.radio();
    initiator =
        new HandshakeInitiator(
            identity,
            values.mark(),
            0,
            radio == null ? HELLO_GAP_NS : MODEM_HELLO_GAP_NS,
            radio,
            random,
            nowNs);
  }

  @Override
  public void askIfCaughtUp(long nowNs) {
    if (!asksIfCaughtUp && connection != null) {
      connection.uplink().onHeard(Uplink.Curiosity.EAGER, nowNs);
    }
    asksIfCaughtUp = true;
  }

  @Override
  public void watchStanding(long nowNs) {
    if (!watchesStanding && connection != null) {
      connection.uplink().onHeard(Uplink.Curiosity.EAGER, nowNs);
    }
    watchesStanding = true;
  }

  @Override
  public void receive(byte[] datagram, long nowNs) throws Rejected {
    Datagram.Kind kind = Datagram.kindOf(datagram);
    if (kind == Datagram.Kind.WELCOME && initiator != null) {
      connect(initiator.finish(datagram, nowNs), nowNs);
    } else if (kind == Datagram.Kind.DOWN && connection != null) {
      heard(connection, connection.downlink().receive(datagram, nowNs), nowNs);
    } else if (kind != Datagram.Kind.RESET || !onReset(datagram, nowNs)) {
      throw new Rejected(Rejected.Reason.UNKNOWN_CONNECTION);
    }
  }

  @Override
  public boolean hasSeenAll() {
    return connection != null && connection.downlink().hasSeenAll();
  }

  /** Whether it is saying hello, and has no connection that the station knows. */
  private boolean isSeeking() {
    return initiator != null && (connection == null || disowned);
  }

  @Override
  public void onRefused(long nowNs) {
    if (initiator != null) {
      initiator.onRefused(nowNs);
    }
  }

  @Override
  public long expire(long nowNs) {
    while (values.nextExpiryNs() <= nowNs) {
      effects.deliver(values.expire());
    }
    return values.nextExpiryNs();
  }

  @Override
  public long poll(long nowNs) {
    long nextNs = expire(nowNs);
    if (connection != null) {
      nextNs = Math.min(nextNs, connection.uplink().poll(nowNs));
      watch(connection, nowNs);
      updateStanding(connection);
    }
    if (initiator != null) {
      nextNs = Math.min(nextNs, initiator.poll(effects, nowNs));
      long patientUntilNs = initiator.patientUntilNs();
      if (nowNs < patientUntilNs) {
        nextNs = Math.min(nextNs, patientUntilNs);
      } else if (isSeeking()) {
        tell(connection == null ? 0 : connection.station(), Effects.Trouble.CANNOT_JOIN);
      }
    }
    return nextNs;
  }

  @Override
  public void leave(long nowNs) {
    if (connection != null && !connection.downlink().isReleased()) {
      connection.uplink().leave(nowNs);
    }
  }

  private boolean onReset(byte[] reset, long nowNs) {
    long echo = Reset.echoOf(reset);
    if (initiator != null && initiator.sent(echo)) {
      initiator.onReminded(nowNs);
    } else if (connection == null
        || Reset.isOfAnotherCell(reset, connection.parameters().epoch())) {
      return false;
    } else if (connection.uplink().sentRecently(echo)
        || Reset.tellsOfRestart(reset, connection.parameters().epoch())) {
      boolean isBorneOut = connection.uplink().unanswered() >= PINGS_THAT_BEAR_OUT_A_RESET;
      if (!disowned && (isBorneOut || resets.trySpend(effects.radio(), nowNs))) {
        disown(connection, nowNs);
      }
    } else if (connection.helloEcho() == echo && !heardAnything) {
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
    if (connection != null && !connection.parameters().epoch().isSameRun(parameters.epoch())) {
      resets.refill();
    }

    Uplink uplink =
        new Uplink(
            found.welcome(),
            found.tookNs(),
            datagram -> effects.send(found.station(), datagram),
            random,
            nowNs);
    DownlinkReceiver downlink =
        new DownlinkReceiver(found.welcome(), found.offered(), values, uplink, effects::deliver);
    connection = new Connection(found.station(), found.helloEcho(), parameters, downlink, uplink);
    initiator = null;
    disowned = false;
    heardAnything = false;
    told.remove(Effects.Trouble.CANNOT_JOIN);
    effects.joined(found.station(), parameters.group(), parameters.radio());
  }

  private void heard(Connection from, DownlinkReceiver.Sign sign, long nowNs) {
    if (from.downlink().refusedFragments() > 0) {
      tell(from.station(), Effects.Trouble.REASSEMBLY_FULL);
    }
    if (sign == DownlinkReceiver.Sign.NONE) {
      return;
    }
    boolean isProof = sign != DownlinkReceiver.Sign.ALIVE;
    if (isProof) {
      from.uplink().onProof(nowNs);
      told.removeAll(SILENCES);
    }
    boolean catchesUp = sign == DownlinkReceiver.Sign.CAUGHT_UP && asksIfCaughtUp;
    asksIfCaughtUp &= !catchesUp;
    from.uplink().onHeard(curiosity(from), nowNs);
    heardAnything = true;
    overheardNs = isProof ? Long.MIN_VALUE : nowNs;
    if (from.downlink().isMistaken()) {
      disown(from, 0, nowNs);
    } else if (from.downlink().isOutdated()) {
      disown(from, nowNs);
    } else if (isProof && (sign != DownlinkReceiver.Sign.SERVING || !disowned)) {
      disowned = false;
      initiator = null;
    }
    if (catchesUp) {
      updateStanding(from);
      effects.caughtUp();
    }
  }

  private Uplink.Curiosity curiosity(Connection current) {
    if (asksIfCaughtUp) {
      return current.parameters().saysDone() ? Uplink.Curiosity.WAITING : Uplink.Curiosity.EAGER;
    }
    boolean awaitsFirstWord = watchesStanding && standing.currentNs() == Standing.NEVER;
    boolean awaitsCheckpoint = identity.keepsMarks() && !current.downlink().hasCheckpoint();
    if (values.hasLeftovers() || awaitsFirstWord || awaitsCheckpoint) {
      return Uplink.Curiosity.PATIENT;
    }
    return watchesStanding || identity.keepsMarks()
        ? Uplink.Curiosity.REGULAR
        : Uplink.Curiosity.NONE;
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
    disown(old, identity.offer().once() ? 0 : old.uplink().keepAliveNs() / 4, nowNs);
  }

  private void disown(Connection old, long longestWaitNs, long nowNs) {
    if (!disowned) {
      disowned = true;
      seek(old, old.station(), nowNs + random.nextLong(longestWaitNs + 1));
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
        new HandshakeInitiator(
            identity,
            values.mark(),
            firstStation,
            old.uplink().keepAliveNs(),
            effects.radio(),
            random,
            startNs);
  }

  private void tell(int station, Effects.Trouble trouble) {
    if (told.add(trouble)) {
      effects.trouble(station, trouble);
    }
  }
}
