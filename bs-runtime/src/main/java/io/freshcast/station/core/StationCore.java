package io.freshcast.station.core;

import static java.util.Objects.requireNonNull;

import io.freshcast.protocol.Epoch;
import io.freshcast.protocol.Group;
import io.freshcast.protocol.Inventory;
import io.freshcast.protocol.Rejected;
import io.freshcast.protocol.v1.Datagram;
import io.freshcast.station.core.budget.Ceiling;
import io.freshcast.station.core.budget.CeilingBudget;
import io.freshcast.station.core.budget.DutyCycleBudget;
import io.freshcast.station.core.channel.AirShare;
import io.freshcast.station.core.channel.Channel;
import io.freshcast.station.core.inbox.Change;
import io.freshcast.station.core.link.Address;
import io.freshcast.station.core.link.Link;
import io.freshcast.station.core.link.LinkParameters;
import io.freshcast.station.core.observe.Counters;
import io.freshcast.station.core.observe.Events;
import io.freshcast.station.core.policy.MdpScore;
import io.freshcast.station.core.policy.PolicyName;
import io.freshcast.station.core.recovery.AckMode;
import io.freshcast.station.core.roster.Roster;
import io.freshcast.station.core.roster.UserSettings;
import io.freshcast.station.core.schedule.Scheduler;
import io.freshcast.station.core.schedule.Transmission;
import io.freshcast.station.core.state.AosTally;
import io.freshcast.station.core.state.Feed;
import io.freshcast.station.core.state.Topic;
import io.freshcast.station.core.state.User;
import io.freshcast.station.core.v1.Admission;
import io.freshcast.station.core.v1.ConnectionTable;
import io.freshcast.station.core.v1.Framer;
import io.freshcast.station.core.v1.HandshakeResponder;
import io.freshcast.station.core.v1.KeepAlive;
import io.freshcast.station.core.v1.TopicKeys;
import io.freshcast.station.core.v1.Transmitter;
import io.freshcast.station.core.v1.UserSession;
import io.freshcast.station.core.v1.Version1Format;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/**
 * The station's state machine. Hand it events, then call {@link #poll}, and call that again by the
 * time it returns.
 *
 * <p>Times are nanoseconds from the start of slot 0, and never go back.
 */
public final class StationCore {
  public static final long NEVER = Long.MAX_VALUE;

  /** Strangers can ask for resets, so on a busy link those get one packet in so many. */
  private static final int RESET_SHARE = 25;

  /** While only the duty cycle or the link holds packets back, it looks again this often. */
  private static final long LOOK_GAP_NS = 1_000_000_000;

  /** While values wait, welcomes, pongs and announcements to a crowd get this share of the air. */
  private static final double CONTROL_SHARE = 0.25;

  /**
   * What is fixed for a run.
   *
   * @param strictSlots whether packets leave only at the start of a slot
   * @param mdp the solution that the policy {@code mdp} plays
   * @param keepAlive null to go by the channel and the number of users
   */
  public record Settings(
      Ceiling ceiling,
      LinkParameters link,
      boolean strictSlots,
      PolicyName policy,
      MdpScore.@Nullable Solution mdp,
      @Nullable Duration keepAlive) {}

  private final Settings settings;
  private final Events events;
  private final Counters counters;
  private final Scheduler scheduler;
  private final Transmitter transmitter;
  private final ConnectionTable connections;
  private final TopicKeys topicKeys;
  private final CeilingBudget ceilingBudget;
  private final DutyCycleBudget duty;
  private final Link link;
  private final Framer framer;
  private final Channel channel;
  private final AirShare controlShare;
  private final KeepAlive keepAlive;
  private final AckMode acks;
  private final Predicate<Feed> fitsOpenDatagram;
  private final Map<String, UserSession> sessions = new HashMap<>();
  private final Map<String, Topic> topics = new HashMap<>();
  private List<UserSession> sessionList = List.of();
  private @Nullable List<Topic> topicList;
  private Roster roster = new Roster(List.of());
  private boolean controlsTurn = true;
  private long turns;
  private boolean current;
  private boolean waitsForDutyCycle;

  public StationCore(
      Settings settings, RandomGenerator random, Link link, Events events, Counters counters) {
    this.settings = settings;
    this.events = events;
    this.counters = counters;
    Ceiling ceiling = settings.ceiling();
    LinkParameters parameters = settings.link();
    Scheduler.Settings scheduling =
        new Scheduler.Settings(
            ceiling,
            parameters,
            settings.strictSlots(),
            settings.policy(),
            link.group() != null,
            settings.mdp(),
            /* exhaustive= */ false);
    Version1Format format = new Version1Format(parameters);
    scheduler = new Scheduler(scheduling, format, events);
    acks = scheduling.acks();
    channel = scheduler.channel();
    controlShare = new AirShare(channel, CONTROL_SHARE);
    keepAlive = new KeepAlive(ceiling.slotNs(), parameters, settings.keepAlive());

    ceilingBudget = new CeilingBudget(ceiling, settings.strictSlots());
    duty = new DutyCycleBudget(link.dutyCycle());
    this.link = link;
    transmitter = new Transmitter(parameters, ceilingBudget, channel, link, counters);
    connections =
        new ConnectionTable(
            parameters, keepAlive, scheduler, transmitter, events, counters, link.group());
    framer = new Framer(scheduler, transmitter, events, link.group(), format, acks, controlShare);
    fitsOpenDatagram = framer::fitsOpenDatagram;
    topicKeys = new TopicKeys(random);
  }

  /**
   * Makes what answers hellos for this core. It may run on another thread.
   *
   * @param group gives where agents listen for broadcast or multicast, or null in unicast
   */
  public HandshakeResponder newResponder(
      Epoch epoch, Supplier<@Nullable Group> group, RandomGenerator random) {
    connections.setEpoch(epoch);
    return new HandshakeResponder(
        new HandshakeResponder.Settings(
            settings.ceiling(), settings.link(), epoch, group, keepAlive, acks),
        random);
  }

  /** Sets the users. One whose key is unchanged keeps its connection. */
  public void setRoster(Roster next, Map<String, Double> learntP, long nowNs) {
    roster = next;
    keepAlive.setUsers(next.users().size());
    for (UserSession session : sessions()) {
      UserSettings user = next.named(session.settings().name());
      if (user == null || !user.hasKeyOf(session.settings())) {
        connections.revoke(session, nowNs);
        sessions.remove(session.settings().name());
      } else {
        session.reconfigure(user);
        scheduler.configure(session.user(), user.profile());
      }
    }
    for (UserSettings user : next.users()) {
      sessions.computeIfAbsent(
          user.name(),
          name ->
              UserSession.open(user, scheduler.addUser(name, user.profile(), learntP.get(name))));
    }
    sessionList = List.copyOf(sessions.values());
    topics.values().forEach(topic -> findAudience(topic, nowNs));
    sessionList.forEach(session -> connections.tellIfOutdated(session, nowNs));
  }

  /** Expects a user that was asleep when the last run ended. */
  public void expect(String name, long wakeEveryNs, long nowNs) {
    UserSession session = sessions.get(name);
    if (session != null && session.joins() == 0) {
      scheduler.setWakeEvery(session.user(), wakeEveryNs, nowNs);
    }
  }

  /**
   * Says how far the changes that have been applied are all that there are.
   *
   * @param current whether no update is known to be on its way here
   */
  public void setInventory(Inventory inventory, boolean current) {
    this.current = current;
    connections.setInventory(inventory, current);
  }

  /** Whether no update is known to be on its way here. */
  public boolean isCurrent() {
    return current;
  }

  /** Takes what the {@link Inbox} has for a topic. */
  public void apply(Change change, long nowNs) {
    Topic topic = topics.get(change.topic());
    if (change.isForgotten()) {
      if (topic != null) {
        scheduler.setAudience(topic, List.of(), nowNs);
        topicKeys.close(topic);
        topics.remove(change.topic());
        topicList = null;
      }
      return;
    }
    if (topic == null) {
      topic = scheduler.addTopic(change.topic(), change.learntLambda());
      topics.put(change.topic(), topic);
      topicList = null;
      topicKeys.rekey(topic);
      findAudience(topic, nowNs);
    }
    long changedNs = Math.min(change.changedNs(), nowNs);
    if (change.version() != topic.version()) {
      counters.add(Counters.Count.UPDATES_REPLACED, topic.isUnsent() ? 1 : 0);
      if (change.old()) {
        scheduler.setOldVersion(topic, change.version());
      }
      scheduler.update(
          topic, change.version(), change.payload(), change.expiry(), changedNs, nowNs);
      events.changed(topic, changedNs);
    }
    if (change.refusal() != null) {
      scheduler.outdate(topic, changedNs, nowNs);
    }
  }

  /** Takes a hello that the {@link HandshakeResponder} has answered. */
  public void admit(Admission admission, long nowNs) throws Rejected {
    UserSession session = sessions.get(admission.user().name());
    if (session == null || !session.settings().hasKeyOf(admission.user())) {
      throw new Rejected(Rejected.Reason.UNKNOWN_USER);
    }
    connections.admit(session, admission, nowNs);
  }

  /** Takes any datagram but a hello. */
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

  /**
   * Sends what the budget and the channel allow, and returns when to call again if nothing else
   * happens.
   */
  public long poll(long nowNs) {
    long usedBefore = ceilingBudget.slotsUsed();
    long latenessNs = ceilingBudget.advance(nowNs);
    if (latenessNs >= 0) {
      events.slotBegan(latenessNs);
      counters.add(Counters.Count.SLOTS_MISSED, latenessNs / settings.ceiling().slotNs());
    }
    scheduler.advance(nowNs);
    while (ceilingBudget.isOpen(nowNs)
        && (channel.isOpen(nowNs) ? sendIfAllowed(nowNs) : packOne(nowNs))) {}
    transmitter.flush();
    counters.add(Counters.Count.SLOTS_USED, ceilingBudget.slotsUsed() - usedBefore);
    boolean workWaits = scheduler.mayHaveWork(nowNs) || nowNs >= connections.nextNs();
    boolean waitsForChannel = workWaits && !ceilingBudget.isSpent() && !channel.isOpen(nowNs);
    channel.setPacketsWait(waitsForChannel);
    waitsForDutyCycle = workWaits && nowNs < duty.opensNs(nowNs);
    if (workWaits && !waitsForChannel && (!link.isUp() || waitsForDutyCycle)) {
      return ceilingBudget.putOff(
          Math.min(nowNs + LOOK_GAP_NS, link.isUp() ? duty.opensNs(nowNs) : NEVER));
    }
    return waitsForChannel
        ? ceilingBudget.putOff(channel.opensNs())
        : ceilingBudget.rest(workWaits, Math.min(scheduler.nextNs(), connections.nextNs()));
  }

  /**
   * Before this time nothing could leave, however urgent. It is {@link #NEVER} if the budget is
   * spent.
   */
  public long blockedUntilNs() {
    return ceilingBudget.isSpent() ? NEVER : channel.opensNs();
  }

  /** How often an idle agent is told to speak. */
  public long keepAliveNs() {
    return keepAlive.ofNs(acks == AckMode.POLLED);
  }

  /** Whether the duty cycle is keeping values from leaving now. */
  public boolean waitsForDutyCycle() {
    return waitsForDutyCycle;
  }

  public Link link() {
    return link;
  }

  public Channel channel() {
    return channel;
  }

  /** A list that never changes, so it can be gone through a few at a time. */
  public List<UserSession> sessions() {
    return sessionList;
  }

  public @Nullable UserSession session(String name) {
    return sessions.get(name);
  }

  /** The same for the topics. It is copied only after one has come or gone. */
  public List<Topic> topics() {
    if (topicList == null) {
      topicList = List.copyOf(topics.values());
    }
    return topicList;
  }

  /** The AoS of all pairs whose user is online. */
  public AosTally aos() {
    return scheduler.aos();
  }

  /**
   * Control and values take turns while both wait, and control keeps to its share. Resets get a
   * small share, and what is left.
   */
  private boolean sendOne(long nowNs) {
    if (++turns % RESET_SHARE == 0 && connections.reset(nowNs)) {
      return true;
    }
    int controlBytes = controlsTurn && controlShare.isOpen(nowNs) ? connections.answer(nowNs) : 0;
    controlsTurn = controlBytes == 0;
    if (controlBytes > 0) {
      controlShare.spend(channel.shareCostNs(controlBytes), nowNs);
      return true;
    }
    return send(scheduler.choose(nowNs), nowNs)
        || connections.answer(nowNs) > 0
        || connections.reset(nowNs);
  }

  /** The channel is taken by a datagram that has not left yet, which may have room for more. */
  private boolean packOne(long nowNs) {
    // Only one value of a frame can ask for an ACK, so while a duty cycle has room each gets its
    // own.
    return transmitter.hasOpenDatagram()
        && send(
            scheduler.chooseToPack(
                duty.hasRoomToSpare(nowNs) ? feed -> false : fitsOpenDatagram, nowNs),
            nowNs);
  }

  private boolean sendIfAllowed(long nowNs) {
    return link.isUp()
        && (nowNs >= duty.opensNs(nowNs)
            ? sendOne(nowNs)
            : duty.isReserveOpen(/* share= */ 1, nowNs) && sendFromReserve(nowNs));
  }

  private boolean sendFromReserve(long nowNs) {
    boolean sent =
        connections.answer(nowNs) > 0 || send(scheduler.chooseFirstValue(duty, nowNs), nowNs);
    if (sent) {
      duty.spendReserve(transmitter.lastPacketBytes(), nowNs);
    }
    return sent;
  }

  private boolean send(@Nullable Transmission next, long nowNs) {
    if (next != null) {
      framer.send(next, nowNs);
    }
    return next != null;
  }

  private void findAudience(Topic topic, long nowNs) {
    scheduler.configure(topic, roster.rules().of(topic.name()));
    List<User> audience = new ArrayList<>();
    for (UserSettings user : roster.wanting(topic.name())) {
      audience.add(requireNonNull(sessions.get(user.name())).user());
    }
    if (scheduler.setAudience(topic, audience, nowNs)) {
      topicKeys.rekey(topic);
    }
  }
}
