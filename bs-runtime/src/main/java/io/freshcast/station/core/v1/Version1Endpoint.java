package io.freshcast.station.core.v1;

import io.freshcast.protocol.Epoch;
import io.freshcast.protocol.Group;
import io.freshcast.protocol.Inventory;
import io.freshcast.protocol.Rejected;
import io.freshcast.protocol.v1.Datagram;
import io.freshcast.station.core.budget.Ceiling;
import io.freshcast.station.core.channel.AirShare;
import io.freshcast.station.core.channel.Channel;
import io.freshcast.station.core.link.Address;
import io.freshcast.station.core.link.Link;
import io.freshcast.station.core.link.LinkParameters;
import io.freshcast.station.core.observe.Counters;
import io.freshcast.station.core.observe.Events;
import io.freshcast.station.core.recovery.AckMode;
import io.freshcast.station.core.schedule.Report;
import io.freshcast.station.core.schedule.Transmission;
import io.freshcast.station.core.session.Admission;
import io.freshcast.station.core.session.Endpoint;
import io.freshcast.station.core.session.Responder;
import io.freshcast.station.core.session.UserSession;
import io.freshcast.station.core.state.Feed;
import io.freshcast.station.core.state.Topic;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.function.Supplier;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/** Puts the station's end of wire version 1 together. */
public final class Version1Endpoint implements Endpoint {
  /**
   * What is fixed for a run.
   *
   * @param acks how agents acknowledge, if they have the choice
   * @param keepAlive null to go by the channel and the number of users
   */
  public record Settings(
      Ceiling ceiling, LinkParameters link, AckMode acks, @Nullable Duration keepAlive) {}

  private final ArrayDeque<Report> reports = new ArrayDeque<>();
  private final Settings settings;
  private final Link link;
  private final KeepAlive keepAlive;
  private final TopicKeys topicKeys;
  private final Transmitter transmitter;
  private final Resets resets;
  private final WelcomeQueue welcomes;
  private final PongQueue pongs;
  private final ConnectionTable connections;
  private final Framer framer;

  public Version1Endpoint(
      Settings settings,
      Link link,
      Channel channel,
      AirShare controlShare,
      RandomGenerator random,
      Events events,
      Counters counters) {
    this.settings = settings;
    this.link = link;
    LinkParameters parameters = settings.link();
    Version1Format format = new Version1Format(parameters);
    keepAlive = new KeepAlive(settings.ceiling().slotNs(), parameters, settings.keepAlive());
    topicKeys = new TopicKeys(random);
    transmitter = new Transmitter(parameters, channel, link, counters);
    resets = new Resets(transmitter, parameters.isModem() ? link.group() : null);
    welcomes = new WelcomeQueue(format.bareAckBytes(), channel, transmitter, resets);
    pongs =
        new PongQueue(
            parameters.earnedInNs(format.bareAckBytes()),
            keepAlive,
            transmitter,
            link.group(),
            reports);
    connections =
        new ConnectionTable(
            format,
            channel,
            transmitter,
            keepAlive,
            resets,
            welcomes,
            pongs,
            events,
            counters,
            reports);
    framer =
        new Framer(
            format,
            settings.acks(),
            channel,
            controlShare,
            topicKeys,
            transmitter,
            link.group(),
            events,
            reports);
  }

  @Override
  public Responder newResponder(
      Epoch epoch, Supplier<@Nullable Group> group, RandomGenerator random) {
    resets.setEpoch(epoch);
    return new HandshakeResponder(
        new HandshakeResponder.Settings(
            settings.ceiling(), settings.link(), epoch, group, keepAlive, settings.acks()),
        random);
  }

  @Override
  public void setUserCount(int users) {
    keepAlive.setUsers(users);
  }

  @Override
  public void disconnect(UserSession session, long nowNs) {
    connections.disconnect(session);
  }

  @Override
  public void revoke(UserSession session, long nowNs) {
    connections.revoke(session);
  }

  /** The agent is told again when it next speaks. */
  @Override
  public void tellIfOutdated(UserSession session, long nowNs) {
    Connection live = UserConnections.of(session.user()).live;
    if (live != null && live.isOutdated() && live.lastPong == null) {
      pongs.add(live, /* asked= */ false, nowNs);
    }
  }

  @Override
  public void rekey(Topic topic) {
    topicKeys.rekey(topic);
  }

  @Override
  public void forget(Topic topic) {
    topicKeys.close(topic);
  }

  @Override
  public void setInventory(Inventory inventory, boolean current, long asOfNs) {
    pongs.setInventory(inventory, current, asOfNs);
  }

  @Override
  public void admit(UserSession session, Admission admission, long nowNs) throws Rejected {
    connections.admit(session, (AnsweredHello) admission, nowNs);
  }

  @Override
  public void receive(byte[] datagram, Address from, long nowNs) throws Rejected {
    if (Datagram.kindOf(datagram) != Datagram.Kind.UP) {
      // A modem hears other stations too.
      throw new Rejected(
          settings.link().isModem()
              ? Rejected.Reason.UNKNOWN_CONNECTION
              : Rejected.Reason.MALFORMED);
    }
    connections.receive(datagram, from, nowNs);
  }

  @Override
  public int send(Transmission transmission, long nowNs) {
    switch (transmission.kind()) {
      case VALUE -> framer.sendValue(transmission, nowNs);
      case POLL -> framer.sendPoll(transmission, nowNs);
      case WELCOME -> welcomes.welcome(nowNs);
      case PONG -> pongs.send(nowNs);
      case RESET -> sendReset(nowNs);
    }
    return transmitter.lastPacketBytes();
  }

  @Override
  public void flush() {
    transmitter.flush();
  }

  @Override
  public @Nullable Report nextReport() {
    return reports.poll();
  }

  @Override
  public long keepAliveNs() {
    return keepAlive.ofNs(settings.acks() == AckMode.POLLED);
  }

  @Override
  public boolean isUp() {
    return link.isUp();
  }

  @Override
  public boolean owesWelcome(long nowNs) {
    return welcomes.isWelcomeDue(nowNs);
  }

  @Override
  public boolean owesPong() {
    return pongs.isDue();
  }

  @Override
  public boolean owesReset(long nowNs) {
    return nowNs >= resets.nextNs() || nowNs >= welcomes.nextReminderNs();
  }

  @Override
  public long nextOwedNs() {
    return pongs.isEmpty()
        ? Math.min(resets.nextNs(), Math.min(welcomes.nextWelcomeNs(), welcomes.nextReminderNs()))
        : 0;
  }

  @Override
  public boolean hasOpenDatagram() {
    return transmitter.hasOpenDatagram();
  }

  @Override
  public boolean fitsOpenDatagram(Feed feed) {
    return framer.fitsOpenDatagram(feed);
  }

  /** A reminder of a welcome is a reset too. */
  private void sendReset(long nowNs) {
    if (nowNs >= resets.nextNs()) {
      resets.sendNext(nowNs);
    } else {
      welcomes.remind(nowNs);
    }
  }
}
