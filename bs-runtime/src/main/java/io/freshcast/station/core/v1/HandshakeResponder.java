package io.freshcast.station.core.v1;

import static java.util.Objects.requireNonNullElse;

import io.freshcast.protocol.AgentParameters;
import io.freshcast.protocol.Epoch;
import io.freshcast.protocol.Fields;
import io.freshcast.protocol.Group;
import io.freshcast.protocol.Mark;
import io.freshcast.protocol.Rejected;
import io.freshcast.protocol.Wire;
import io.freshcast.protocol.v1.Datagram;
import io.freshcast.protocol.v1.Reset;
import io.freshcast.protocol.v1.handshake.Hello;
import io.freshcast.protocol.v1.handshake.SessionParameters;
import io.freshcast.station.core.budget.Ceiling;
import io.freshcast.station.core.link.Address;
import io.freshcast.station.core.link.LinkParameters;
import io.freshcast.station.core.recovery.AckMode;
import io.freshcast.station.core.recovery.AckTiming;
import io.freshcast.station.core.roster.Roster;
import io.freshcast.station.core.roster.UserSettings;
import io.freshcast.station.core.session.Responder;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntSupplier;
import java.util.function.Supplier;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/**
 * Answers hellos. It shares nothing with the rest of the core but the keep-alive, so that its curve
 * arithmetic can run on another thread and a flood of hellos cannot delay a slot.
 */
public final class HandshakeResponder implements Responder {
  private static final int BURST = 4;

  /** A real hello is 160 bytes. A longer one has only padding to add. */
  private static final int MAX_HELLO_BYTES = Wire.MIN_DATAGRAM_BYTES;

  /**
   * The last answer is kept for so many users, since it takes memory even for one that is turned
   * away. A hello whose answer is forgotten is answered like a new one.
   */
  private static final int MAX_USERS_REMEMBERED = 10_000;

  /**
   * What the welcomes say.
   *
   * @param group gives where agents listen for broadcast or multicast, or null in unicast
   * @param acks how agents acknowledge, if they have the choice
   */
  public record Settings(
      Ceiling ceiling,
      LinkParameters link,
      Epoch epoch,
      Supplier<@Nullable Group> group,
      KeepAlive keepAlive,
      AckMode acks) {}

  /** One user's recent hellos. */
  private static final class Hellos {
    long helloId;
    long calmNs;
    @Nullable AnsweredHello admission;
  }

  /** The user that has been quiet for longest is first. */
  private final Map<String, Hellos> hellosByUser =
      new LinkedHashMap<>(16, 0.75f, /* accessOrder= */ true);

  private final Settings settings;
  private final RandomGenerator random;
  private final IntSupplier keyIds;
  private Roster roster = new Roster(List.of());

  public HandshakeResponder(Settings settings, RandomGenerator random) {
    this.settings = settings;
    this.random = random;
    keyIds =
        settings.link().isModem()
            ? Resets.taggedKeyIds(settings.epoch(), random)
            : TopicKeys.forConnections(random);
  }

  @Override
  public boolean isHello(byte[] datagram) throws Rejected {
    return Datagram.kindOf(datagram) == Datagram.Kind.HELLO;
  }

  @Override
  public String claimedName(byte[] hello) throws Rejected {
    return nameIn(hello);
  }

  /** The user that a hello claims to come from, as anyone on its path can read. */
  public static String nameIn(byte[] hello) throws Rejected {
    Fields.require(hello.length <= MAX_HELLO_BYTES);
    return Hello.parse(hello).name();
  }

  @Override
  public void setRoster(Roster roster) {
    this.roster = roster;
    hellosByUser.clear();
  }

  @Override
  public AnsweredHello answer(byte[] datagram, Address from, long nowNs) throws Rejected {
    Hello hello = Hello.parse(datagram);
    UserSettings user = roster.named(hello.name());
    if (user == null) {
      throw new Rejected(Rejected.Reason.UNKNOWN_USER);
    }
    AgentParameters asked = hello.verify(user.key());
    long echo = Reset.echoOf(datagram);
    Hellos hellos = hellosByUser.computeIfAbsent(user.name(), unused -> new Hellos());
    if (hellosByUser.size() > MAX_USERS_REMEMBERED) {
      hellosByUser.remove(hellosByUser.keySet().iterator().next());
    }
    // Anyone can replay a hello, so the airtime that one user's hellos can claim is limited.
    long gapNs = settings.keepAlive().fixedNs() / 20;
    if (hellos.calmNs > nowNs + (BURST - 1) * gapNs) {
      throw new Rejected(Rejected.Reason.BUSY);
    }
    hellos.calmNs = Math.max(hellos.calmNs, nowNs) + gapNs;
    AnsweredHello earlier = hellos.admission;
    if (earlier != null && hellos.helloId == hello.id()) {
      return new AnsweredHello(user, asked, earlier.parameters(), earlier.accepted(), echo, from);
    }
    SessionParameters parameters = parameters(user, asked);
    hellos.helloId = hello.id();
    hellos.admission =
        new AnsweredHello(
            user, asked, parameters, hello.accept(user.key(), parameters, random), echo, from);
    return hellos.admission;
  }

  private SessionParameters parameters(UserSettings user, AgentParameters asked) {
    boolean polled = settings.acks().forAgent(asked.pollable()) == AckMode.POLLED;
    long keepAliveNs = settings.keepAlive().ofNs(polled);
    Mark mark = requireNonNullElse(asked.mark(), Mark.NONE);
    Ceiling ceiling = settings.ceiling();
    LinkParameters link = settings.link();
    // If every user hears nothing and asks, the answers take a fiftieth of the link.
    double pongSlots =
        ceiling.slots(new Version1Format(link).packetOverheadBytes(/* expires= */ false), 1);
    long fairNs = (long) (50 * roster.users().size() * pongSlots * ceiling.slotNs());
    return new SessionParameters(
        keyIds.getAsInt(),
        settings.epoch(),
        keepAliveNs,
        Math.max(keepAliveNs * 3 / 2, link.hasDutyCycle() ? 0 : fairNs),
        AckTiming.stepNs(ceiling.slotNs()),
        settings.group().get(),
        polled,
        asked.once(),
        mark.version() > 0 && mark.scope() == user.scopeIn(settings.epoch().store()),
        link.radio());
  }
}
