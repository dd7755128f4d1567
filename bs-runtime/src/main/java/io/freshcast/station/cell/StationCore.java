package io.freshcast.station.cell;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.freshcast.protocol.Epoch;
import io.freshcast.protocol.Frame;
import io.freshcast.protocol.FrameCodec;
import io.freshcast.protocol.RecordWriter;
import io.freshcast.protocol.Rejected;
import io.freshcast.protocol.Wire;
import io.freshcast.station.config.Roster;
import io.freshcast.station.config.UserSettings;
import io.freshcast.station.schedule.Airtime;
import io.freshcast.station.schedule.AosTally;
import io.freshcast.station.schedule.Feed;
import io.freshcast.station.schedule.Pacer;
import io.freshcast.station.schedule.Pair;
import io.freshcast.station.schedule.PolicyName;
import io.freshcast.station.schedule.Scheduler;
import io.freshcast.station.schedule.Topic;
import io.freshcast.station.schedule.User;
import io.freshcast.station.theory.Mdp;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/**
 * One radio cell: the station's state machine. Hand it events, then call {@link #poll}, and call
 * that again by the time it returns.
 *
 * <p>Times are nanoseconds from the start of slot 0, and never go back.
 */
public final class StationCore {
  public static final long NEVER = Long.MAX_VALUE;

  /** Strangers can ask for resets, so on a busy link those get one packet in so many. */
  private static final int RESET_SHARE = 25;

  /**
   * What is fixed for a run.
   *
   * @param strictSlots whether packets leave only at the start of a slot
   * @param group where broadcast or multicast goes, or null in unicast
   * @param keepAlive null to go by the number of users
   */
  public record Settings(
      Airtime airtime,
      boolean strictSlots,
      PolicyName policy,
      @Nullable Mdp mdp,
      Epoch epoch,
      @Nullable InetSocketAddress group,
      @Nullable Duration keepAlive) {}

  private final Settings settings;
  private final Events events;
  private final Counters counters;
  private final Scheduler scheduler;
  private final Transmitter transmitter;
  private final ConnectionTable connections;
  private final TopicKeys keyIds;
  private final Pacer pacer;
  private final Map<String, UserSession> members = new HashMap<>();
  private final Map<String, Topic> sources = new HashMap<>();
  private List<UserSession> memberList = List.of();
  private @Nullable List<Topic> sourceList;
  private Roster roster = new Roster(List.of());
  private boolean controlsTurn = true;
  private long turns;

  public StationCore(
      Settings settings, RandomGenerator random, Link link, Events events, Counters counters) {
    this.settings = settings;
    this.events = events;
    this.counters = counters;
    scheduler =
        new Scheduler(
            new Scheduler.Settings(
                settings.airtime(),
                settings.policy(),
                settings.group() != null,
                settings.mdp(),
                /* exhaustive= */ false),
            events);
    pacer = new Pacer(settings.airtime(), settings.strictSlots());
    transmitter = new Transmitter(settings.airtime(), pacer, link, counters);
    connections = new ConnectionTable(scheduler, transmitter, events, counters, settings.group());
    keyIds = new TopicKeys(random);
  }

  /** Sets the users. One whose key is unchanged keeps its connection. */
  public void setRoster(Roster next, Map<String, Double> learntP, long nowNs) {
    roster = next;
    for (UserSession member : members()) {
      UserSettings user = next.named(member.user.name());
      if (user == null || !user.hasKeyOf(member.user)) {
        connections.revoke(member, nowNs);
        members.remove(member.user.name());
      } else {
        member.user = user;
        scheduler.configure(member.receiver, user.profile());
      }
    }
    for (UserSettings user : next.users()) {
      members.computeIfAbsent(
          user.name(),
          name ->
              new UserSession(
                  user, scheduler.addReceiver(name, user.profile(), learntP.get(name))));
    }
    memberList = List.copyOf(members.values());
    sources.values().forEach(source -> findAudience(source, nowNs));
  }

  /** Takes what the {@link Inbox} has for a topic. */
  public void apply(Change change, long nowNs) {
    Topic source = sources.get(change.topic());
    if (change.isForgotten()) {
      if (source != null) {
        scheduler.setAudience(source, List.of(), nowNs);
        keyIds.close(source);
        sources.remove(change.topic());
        sourceList = null;
      }
      return;
    }
    if (source == null) {
      source = new Topic(change.topic(), change.learntLambda());
      sources.put(change.topic(), source);
      sourceList = null;
      keyIds.rekey(source);
      findAudience(source, nowNs);
    }
    long changedNs = Math.min(change.changedNs(), nowNs);
    counters.add(Counters.Count.UPDATES_REPLACED, source.isUnsent() ? 1 : 0);
    scheduler.update(source, change.version(), change.payload(), changedNs, nowNs);
    events.changed(source, changedNs);
  }

  /** Takes a hello that the {@link HandshakeResponder} has answered. */
  public void admit(Admission admission) throws Rejected {
    UserSession member = members.get(admission.user().name());
    if (member == null || !member.user.hasKeyOf(admission.user())) {
      throw new Rejected(Rejected.Reason.UNKNOWN_USER);
    }
    connections.admit(member, admission);
  }

  /** Takes any datagram but a hello. */
  public void receive(byte[] datagram, InetSocketAddress from, long nowNs) throws Rejected {
    if (Wire.kindOf(datagram) != Wire.Kind.UP) {
      throw new Rejected(Rejected.Reason.MALFORMED);
    }
    connections.receive(datagram, from, nowNs);
  }

  /** Sends what the budget allows, and returns when to call again if nothing else happens. */
  public long poll(long nowNs) {
    long usedBefore = pacer.slotsUsed();
    long latenessNs = pacer.advance(nowNs);
    if (latenessNs >= 0) {
      events.slotBegan(latenessNs);
      counters.add(Counters.Count.SLOTS_MISSED, latenessNs / settings.airtime().slotNs());
    }
    scheduler.advance(nowNs);
    while (pacer.isOpen(nowNs) && sendOne(nowNs)) {}
    transmitter.flush();
    counters.add(Counters.Count.SLOTS_USED, pacer.slotsUsed() - usedBefore);
    return pacer.rest(
        scheduler.mayHaveWork(nowNs) || connections.owesAnything(), scheduler.nextNs());
  }

  public boolean isOutOfBudget() {
    return pacer.isSpent();
  }

  /** A list that never changes, so it can be gone through a few at a time. */
  public List<UserSession> members() {
    return memberList;
  }

  public @Nullable UserSession member(String name) {
    return members.get(name);
  }

  /** The same for the topics. It is copied only after one has come or gone. */
  public List<Topic> sources() {
    if (sourceList == null) {
      sourceList = List.copyOf(sources.values());
    }
    return sourceList;
  }

  /** The AoS of all pairs whose user is online. */
  public AosTally aos() {
    return scheduler.aos();
  }

  /** Control and values take turns while both wait. Resets get a small share, and what is left. */
  private boolean sendOne(long nowNs) {
    if (++turns % RESET_SHARE == 0 && connections.reset()) {
      return true;
    }
    if (controlsTurn && connections.answer(nowNs)) {
      controlsTurn = false;
      return true;
    }
    controlsTurn = true;
    Feed feed = scheduler.choose(nowNs);
    if (feed != null) {
      send(feed, nowNs);
      return true;
    }
    return connections.answer(nowNs) || connections.reset();
  }

  private void send(Feed feed, long nowNs) {
    Topic source = feed.source();
    Frame.Update update = feed.frame(settings.airtime().stride());
    InetSocketAddress to =
        settings.group() != null ? settings.group() : connection(feed.inTurn(0)).address;
    if (introduce(feed, to, FrameCodec.mostBytes(update))) {
      events.sent(feed, nowNs);
      scheduler.sent(feed, transmitter.add(source.keyId(), keyIds.key(source), update), nowNs);
      transmitter.end(Counters.Count.PACKETS_VALUE);
    } else {
      scheduler.introduced(feed, nowNs);
      transmitter.end(Counters.Count.PACKETS_CONTROL);
    }
  }

  /**
   * Begins a packet with the topic's name and key, for as many as fit of those who lack them.
   * Returns whether the value is to follow. If not even one fits beside it, they go without it.
   */
  private boolean introduce(Feed feed, InetSocketAddress to, int valueBytes) {
    int first = 0;
    while (first < feed.waiting() && !feed.inTurn(first).needsIntroduction()) {
      first++;
    }
    if (first == feed.waiting()) {
      transmitter.begin(to, valueBytes);
      return true;
    }
    Topic source = feed.source();
    Frame.Topic topic =
        new Frame.Topic(source.keyId(), keyIds.key(source).getEncoded(), source.topic());
    int topicBytes = FrameCodec.TOPIC_OVERHEAD_BYTES + source.topic().getBytes(UTF_8).length;
    int bothBytes = topicBytes + RecordWriter.RECORD_OVERHEAD_BYTES + valueBytes;
    boolean together = transmitter.canEverFit(bothBytes);
    int roomBytes = together ? bothBytes : topicBytes;
    transmitter.begin(to, roomBytes);
    for (int i = first; i < feed.waiting() && transmitter.fits(roomBytes); i++) {
      Pair interest = feed.inTurn(i);
      if (interest.needsIntroduction()) {
        Connection connection = connection(interest);
        transmitter.add(connection.keyId, connection.keys.down(), topic);
        interest.introduce();
      }
    }
    return together;
  }

  private Connection connection(Pair interest) {
    return requireNonNull(requireNonNull(members.get(interest.receiver().name())).live);
  }

  private void findAudience(Topic source, long nowNs) {
    List<User> audience = new ArrayList<>();
    for (UserSettings user : roster.wanting(source.topic())) {
      audience.add(requireNonNull(members.get(user.name())).receiver);
    }
    if (scheduler.setAudience(source, audience, nowNs)) {
      keyIds.rekey(source);
    }
  }
}
