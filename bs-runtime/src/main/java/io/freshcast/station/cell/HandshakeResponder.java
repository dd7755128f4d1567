package io.freshcast.station.cell;

import io.freshcast.protocol.Rejected;
import io.freshcast.protocol.handshake.Hello;
import io.freshcast.protocol.handshake.SessionParameters;
import io.freshcast.station.config.Roster;
import io.freshcast.station.config.UserSettings;
import io.freshcast.station.schedule.Airtime;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntSupplier;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/**
 * Answers hellos. It shares no state with the {@link StationCore}, so that its curve arithmetic can
 * run on another thread and a flood of hellos cannot delay a slot.
 */
public final class HandshakeResponder {
  private static final int BURST = 4;

  /** One user's recent hellos. */
  private static final class Visitor {
    long helloId;
    long calmNs;
    @Nullable Admission admission;
  }

  private final Map<String, Visitor> visitors = new HashMap<>();
  private final StationCore.Settings settings;
  private final RandomGenerator random;
  private final IntSupplier keyIds;
  private Roster roster = new Roster(List.of());

  public HandshakeResponder(StationCore.Settings settings, RandomGenerator random) {
    this.settings = settings;
    this.random = random;
    keyIds = TopicKeys.forConnections(random);
  }

  public void setRoster(Roster roster) {
    this.roster = roster;
    visitors.clear();
  }

  public Admission answer(byte[] datagram, InetSocketAddress from, long nowNs) throws Rejected {
    Hello hello = Hello.parse(datagram);
    UserSettings user = roster.named(hello.name());
    if (user == null) {
      throw new Rejected(Rejected.Reason.UNKNOWN_USER);
    }
    hello.verify(user.key());
    Visitor visitor = visitors.computeIfAbsent(user.name(), unused -> new Visitor());
    // Anyone can replay a hello, so the airtime that one user's hellos can claim is limited.
    long gapNs = keepAliveNs() / 20;
    if (visitor.calmNs > nowNs + (BURST - 1) * gapNs) {
      throw new Rejected(Rejected.Reason.BUSY);
    }
    visitor.calmNs = Math.max(visitor.calmNs, nowNs) + gapNs;
    Admission earlier = visitor.admission;
    if (earlier != null && visitor.helloId == hello.id()) {
      return new Admission(user, earlier.parameters(), earlier.accepted(), from);
    }
    SessionParameters parameters = parameters();
    visitor.helloId = hello.id();
    visitor.admission =
        new Admission(user, parameters, hello.accept(user.key(), parameters, random), from);
    return visitor.admission;
  }

  private long keepAliveNs() {
    Duration given = settings.keepAlive();
    return given != null ? given.toNanos() : settings.airtime().keepAliveNs(roster.users().size());
  }

  private SessionParameters parameters() {
    Airtime airtime = settings.airtime();
    // If every user hears nothing and asks, the answers take a fiftieth of the link.
    long fairNs = (long) (50 * roster.users().size() * airtime.slots(0) * airtime.slotNs());
    return new SessionParameters(
        keyIds.getAsInt(),
        settings.epoch(),
        keepAliveNs(),
        Math.max(keepAliveNs() * 3 / 2, fairNs),
        airtime.ackStepNs(),
        settings.group());
  }
}
