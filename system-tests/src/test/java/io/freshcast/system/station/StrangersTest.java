package io.freshcast.system.station;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.freshcast.emulator.link.Bottleneck;
import io.freshcast.emulator.link.Conditions;
import io.freshcast.emulator.sim.Cell;
import io.freshcast.emulator.sim.Timeline;
import io.freshcast.protocol.Aead;
import io.freshcast.protocol.AgentParameters;
import io.freshcast.protocol.Epoch;
import io.freshcast.protocol.Fields;
import io.freshcast.protocol.Group;
import io.freshcast.protocol.Receipt;
import io.freshcast.protocol.Rejected;
import io.freshcast.protocol.ReplayWindow;
import io.freshcast.protocol.Wire;
import io.freshcast.protocol.v1.Datagram;
import io.freshcast.protocol.v1.Frame;
import io.freshcast.protocol.v1.FrameCodec;
import io.freshcast.protocol.v1.RecordReader;
import io.freshcast.protocol.v1.RecordWriter;
import io.freshcast.protocol.v1.ack.PolledAcknowledger;
import io.freshcast.protocol.v1.handshake.Handshake;
import io.freshcast.station.config.UdpConfig;
import io.freshcast.station.core.StationCore;
import io.freshcast.station.core.budget.Ceiling;
import io.freshcast.station.core.inbox.Change;
import io.freshcast.station.core.link.Address;
import io.freshcast.station.core.observe.Counters;
import io.freshcast.station.core.observe.Events;
import io.freshcast.station.core.policy.PolicyName;
import io.freshcast.station.core.roster.Profile;
import io.freshcast.station.core.roster.Roster;
import io.freshcast.station.core.roster.UserSettings;
import io.freshcast.station.core.session.Responder;
import io.freshcast.station.core.session.UserSession;
import io.freshcast.system.support.FakeLink;
import io.freshcast.system.support.SimulatedCell;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import javax.crypto.SecretKey;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** What the core does with datagrams that are not what they claim to be. */
class StrangersTest {
  private static final long SLOT = 10_000_000;
  private static final Address HOME = new FakeLink.Host(10);
  private static final Address ELSEWHERE = new FakeLink.Host(20);

  private record Sent(Address to, byte[] datagram) {}

  private final Random random = new Random(1);
  private final UserSettings alice =
      new UserSettings("alice", List.of("private", "shared"), Wire.newKey(random), Profile.UNKNOWN);
  private final UserSettings eve =
      new UserSettings("eve", List.of("shared"), Wire.newKey(random), Profile.UNKNOWN);
  private final StationCore.Settings settings =
      new StationCore.Settings(
          new Ceiling(SLOT, 1, 0),
          UdpConfig.link(1200),
          /* strictSlots= */ true,
          PolicyName.WHITTLE,
          null,
          null);
  private final List<Sent> sent = new ArrayList<>();
  private final StationCore core =
      new StationCore(
          settings,
          random,
          new FakeLink(FakeLink.GROUP, (to, datagram) -> sent.add(new Sent(to, datagram))),
          Events.NONE,
          new Counters());
  private final Responder responder = core.newResponder(new Epoch(1, 1, 0), () -> null, random);
  private long now;

  /** A hand-made agent. */
  private final class Peer {
    final RecordWriter writer = new RecordWriter(Datagram.Kind.UP, 1200);
    final Handshake handshake;
    final Handshake.Welcome welcome;
    final Map<Integer, SecretKey> keys = new HashMap<>();

    Peer(UserSettings user) throws Rejected {
      handshake = new Handshake(user.name(), user.key(), AgentParameters.EAGER, random);
      core.admit(responder.answer(handshake.hello(), HOME, now), now);
      welcome = handshake.finish(slot());
      keys.put(welcome.parameters().connection(), welcome.keys().down());
      core.receive(ack(), HOME, now);
    }

    byte[] ack(Receipt... receipts) {
      writer.add(
          welcome.parameters().connection(),
          welcome.keys().up(),
          new Frame.Ack(false, 0, List.of(receipts)));
      return writer.finish();
    }

    /** Returns a receipt for each value that it can open. */
    List<Receipt> read(byte[] datagram) throws Rejected {
      List<Receipt> opened = new ArrayList<>();
      for (RecordReader records = new RecordReader(datagram); records.next(); ) {
        Frame frame =
            keys.containsKey(records.keyId())
                ? records.open(new Aead(), keys.get(records.keyId()), new ReplayWindow(0))
                : null;
        if (frame instanceof Frame.Topic topic) {
          keys.put(topic.keyId(), Aead.key(topic.key()));
        } else if (frame != null) {
          opened.add(new Receipt(records.number(), records.keyId(), true));
        }
      }
      return opened;
    }
  }

  @BeforeEach
  void admitBoth() {
    setUsers(alice, eve);
  }

  @Test
  void aWrongKeyAndAnUnknownNameGetNoAnswer() {
    assertThatThrownBy(
            () ->
                responder.answer(
                    new Handshake("alice", eve.key(), AgentParameters.EAGER, random).hello(),
                    HOME,
                    0))
        .hasMessage("UNAUTHENTIC");
    assertThatThrownBy(
            () ->
                responder.answer(
                    new Handshake("bob", eve.key(), AgentParameters.EAGER, random).hello(),
                    HOME,
                    0))
        .hasMessage("UNKNOWN_USER");
  }

  @Test
  void aReplayedHelloEvictsNobody() throws Rejected {
    byte[] old = new Peer(alice).handshake.hello();
    Peer live = new Peer(alice);
    core.admit(responder.answer(old, ELSEWHERE, now), now);
    assertThat(slot()).hasSizeLessThan(old.length);
    core.receive(live.ack(), HOME, now);
    assertThat(core.session("alice"))
        .extracting(UserSession::joins, UserSession::address)
        .containsExactly(2L, HOME);
  }

  @Test
  void aRecordedHelloDrawsNoMoreBytesThanItHasEvenWithReminders() throws Rejected {
    StationCore learning =
        new StationCore(
            new StationCore.Settings(
                settings.ceiling(), settings.link(), false, PolicyName.WHITTLE, null, null),
            random,
            new FakeLink(FakeLink.GROUP, (to, datagram) -> sent.add(new Sent(to, datagram))),
            Events.NONE,
            new Counters());
    Responder welcomes =
        learning.newResponder(new Epoch(1, 1, 0), () -> new Group(new byte[16], 1), random);
    learning.setRoster(new Roster(List.of(alice)), Map.of(), 0);
    welcomes.setRoster(new Roster(List.of(alice)));
    byte[] hello = new Handshake("alice", alice.key(), AgentParameters.POLLABLE, random).hello();
    learning.admit(welcomes.answer(hello, ELSEWHERE, 0), 0);
    for (long atNs = 0; atNs != StationCore.NEVER; ) {
      atNs = learning.poll(atNs);
    }
    assertThat(sent).hasSizeGreaterThan(1);
    assertThat(sent.stream().mapToInt(answer -> answer.datagram().length).sum())
        .isLessThanOrEqualTo(hello.length);
  }

  @Test
  void anAddressFollowsOnlyTheHighestAuthenticPacket() throws Rejected {
    Peer peer = new Peer(alice);
    byte[] earlier = peer.ack();
    byte[] later = peer.ack();
    core.receive(later, HOME, now);
    assertThatThrownBy(() -> core.receive(later, ELSEWHERE, now)).hasMessage("REPLAYED");
    core.receive(earlier, ELSEWHERE, now);
    assertThat(core.session("alice").address()).isEqualTo(HOME);
    core.receive(peer.ack(), ELSEWHERE, now);
    assertThat(core.session("alice").address()).isEqualTo(ELSEWHERE);
  }

  @Test
  void forgedAndTruncatedDatagramsAreRefusedAndNeverAmplified() throws Rejected {
    byte[] genuine = new Peer(alice).ack();
    for (int trial = 0; trial < 2000; trial++) {
      byte[] forged = trial < genuine.length ? Arrays.copyOf(genuine, trial) : genuine.clone();
      if (trial >= genuine.length) {
        forged[random.nextInt(forged.length)] ^= (byte) random.nextInt(1, 256);
      }
      assertThatThrownBy(() -> core.receive(forged, ELSEWHERE, now)).isInstanceOf(Rejected.class);
      assertThat(slot()).hasSizeLessThanOrEqualTo(forged.length);
    }
    assertThat(core.session("alice").address()).isEqualTo(HOME);
  }

  @Test
  void oneUserCanNeitherReadNorAcknowledgeAnothersTopic() throws Rejected {
    Peer owner = new Peer(alice);
    Peer spy = new Peer(eve);
    byte[] datagram = publish("private", 1);
    assertThat(new String(datagram, StandardCharsets.ISO_8859_1))
        .doesNotContain("private", "secret");
    assertThat(spy.read(datagram)).isEmpty();
    Receipt receipt = owner.read(datagram).get(0);
    core.receive(spy.ack(receipt), HOME, now);
    assertThat(core.session("alice").user().isCaughtUp()).isFalse();
    core.receive(owner.ack(receipt), HOME, now);
    assertThat(core.session("alice").user().isCaughtUp()).isTrue();
  }

  @Test
  void aRemovedUserCannotReadWhatItShared() throws Rejected {
    Peer stays = new Peer(alice);
    Peer removed = new Peer(eve);
    assertThat(removed.read(publish("shared", 1))).hasSize(1);
    setUsers(alice);
    byte[] next = publish("shared", 2);
    assertThat(stays.read(next)).hasSize(1);
    assertThat(removed.read(next)).isEmpty();
    assertThatThrownBy(() -> core.receive(removed.ack(), HOME, now))
        .hasMessage("UNKNOWN_CONNECTION");
  }

  @Test
  void aReceiptOfANumberThatWasNeverSentSpoilsNoLaterAck() throws Rejected {
    SimulatedCell site = new SimulatedCell(new Timeline(), Bottleneck.Limit.NONE, 1);
    UserSettings forger = site.user("forger", "shared");
    UserSettings victim = site.user("victim", "shared", "own");
    site.publish("shared", 8);
    Cell.Node node = site.cell.startAgent(victim, Conditions.losing(0, 0), true, value -> {});
    Frame.Topic shared = announcementTo(forger, site);
    site.run(1);

    ByteBuffer forged = Datagram.begin(Datagram.Kind.DOWN, 100).putShort((short) 1).putInt(0);
    byte[] request = FrameCodec.encode(new Frame.Deletion(PolledAcknowledger.asking(1), 1));
    forged.putInt(shared.keyId()).putShort((short) request.length);
    new Aead().seal(Aead.key(shared.key()), 1L << 32, new byte[0], request, request.length, forged);
    long answersBefore = node.sent();
    site.cell.overhear(Fields.written(forged));
    site.run(0.01);
    assertThat(node.sent()).as("the victim took the bait").isGreaterThan(answersBefore);

    long version = site.publish("own", 8);
    site.run(5);
    assertThat(node.atStation().pairs()).anyMatch(pair -> pair.heldVersion() == version);
  }

  @Test
  void aLaterJoinOpensNoEarlierValueOfAPrivateTopic() throws Rejected {
    Peer first = new Peer(alice);
    byte[] recorded = publish("private", 1);
    core.receive(first.ack(first.read(recorded).get(0)), HOME, now);
    Peer thief = new Peer(alice);
    assertThat(thief.read(publish("private", 2))).hasSize(1);
    assertThat(thief.read(recorded)).isEmpty();
  }

  /** Joins by hand, and returns the first announcement that comes. */
  private Frame.Topic announcementTo(UserSettings user, SimulatedCell site) throws Rejected {
    List<byte[]> heard = new ArrayList<>();
    site.cell.tap(heard::add);
    Handshake handshake = new Handshake(user.name(), user.key(), AgentParameters.POLLABLE, random);
    site.cell.overhear(handshake.hello());
    site.run(0.5);
    Handshake.Welcome welcome =
        handshake.finish(heard.stream().filter(handshake::isAnsweredBy).findFirst().orElseThrow());
    RecordWriter writer = new RecordWriter(Datagram.Kind.UP, 1200);
    writer.add(
        welcome.parameters().connection(), welcome.keys().up(), new Frame.Ack(false, 0, List.of()));
    heard.clear();
    site.cell.overhear(writer.finish());
    site.run(0.5);
    for (byte[] datagram : heard) {
      for (RecordReader records = new RecordReader(datagram);
          Datagram.kindOf(datagram) == Datagram.Kind.DOWN && records.next(); ) {
        if (records.keyId() == welcome.parameters().connection()
            && records.open(new Aead(), welcome.keys().down(), new ReplayWindow(0))
                instanceof Frame.Topic topic) {
          return topic;
        }
      }
    }
    throw new AssertionError("no announcement came");
  }

  private void setUsers(UserSettings... users) {
    responder.setRoster(new Roster(List.of(users)));
    core.setRoster(new Roster(List.of(users)), Map.of(), now);
  }

  private byte[] publish(String topic, long version) {
    core.apply(new Change(topic, version, "secret".getBytes(UTF_8), now), now);
    return slot();
  }

  /** Runs a slot, and returns what was sent in it. */
  private byte[] slot() {
    sent.clear();
    core.poll(now + 1);
    now += SLOT;
    core.poll(now);
    assertThat(sent).hasSizeLessThanOrEqualTo(1);
    return sent.isEmpty() ? new byte[0] : sent.get(0).datagram();
  }
}
