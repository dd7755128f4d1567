package io.freshcast.station.core;

import static java.util.Objects.requireNonNull;

import io.freshcast.protocol.Epoch;
import io.freshcast.protocol.Group;
import io.freshcast.protocol.Inventory;
import io.freshcast.protocol.Rejected;
import io.freshcast.station.core.budget.Ceiling;
import io.freshcast.station.core.budget.CeilingBudget;
import io.freshcast.station.core.channel.Channel;
import io.freshcast.station.core.inbox.Change;
import io.freshcast.station.core.link.Address;
import io.freshcast.station.core.link.Link;
import io.freshcast.station.core.link.LinkParameters;
import io.freshcast.station.core.observe.Counters;
import io.freshcast.station.core.observe.Events;
import io.freshcast.station.core.policy.MdpScore;
import io.freshcast.station.core.policy.PolicyName;
import io.freshcast.station.core.roster.Roster;
import io.freshcast.station.core.roster.UserSettings;
import io.freshcast.station.core.schedule.Downlink;
import io.freshcast.station.core.schedule.Registry;
import io.freshcast.station.core.schedule.Report;
import io.freshcast.station.core.schedule.Scheduler;
import io.freshcast.station.core.schedule.Transmission;
import io.freshcast.station.core.session.Admission;
import io.freshcast.station.core.session.Endpoint;
import io.freshcast.station.core.session.Responder;
import io.freshcast.station.core.session.UserSession;
import io.freshcast.station.core.state.AosTally;
import io.freshcast.station.core.state.Topic;
import io.freshcast.station.core.state.User;
import io.freshcast.station.core.transfer.Transfers;
import io.freshcast.station.core.v1.Version1Endpoint;
import io.freshcast.station.core.v1.Version1Format;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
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

  /**
   * What is fixed for a run.
   *
   * @param strictSlots whether packets leave only at the start of a slot
   * @param mdp the solution that the policy {@code mdp} plays
   * @param keepAlive null to go by the channel and the number of users
   * @param maxPairs the most topics that connected users may have together
   * @param pairsPerConnection what a user's connection counts as towards {@code maxPairs}
   */
  public record Settings(
      Ceiling ceiling,
      LinkParameters link,
      boolean strictSlots,
      PolicyName policy,
      MdpScore.@Nullable Solution mdp,
      @Nullable Duration keepAlive,
      long maxPairs,
      int pairsPerConnection) {
    /** With no limit on pairs. */
    public Settings(
        Ceiling ceiling,
        LinkParameters link,
        boolean strictSlots,
        PolicyName policy,
        MdpScore.@Nullable Solution mdp,
        @Nullable Duration keepAlive) {
      this(ceiling, link, strictSlots, policy, mdp, keepAlive, Long.MAX_VALUE, 0);
    }
  }

  private final Settings settings;
  private final Events events;
  private final Counters counters;
  private final Link link;
  private final Downlink downlink;
  private final Registry registry;
  private final Scheduler scheduler;
  private final Endpoint endpoint;
  private final PairLimit pairLimit;
  private final Map<String, UserSession> sessions = new HashMap<>();
  private final TopicTable topics = new TopicTable();
  private List<UserSession> sessionList = List.of();

  private Roster roster = new Roster(List.of());

  /** When a user last began to want a topic. */
  private long newestPairNs;

  private boolean current;

  public StationCore(
      Settings settings, RandomGenerator random, Link link, Events events, Counters counters) {
    this.settings = settings;
    this.events = events;
    this.counters = counters;
    this.link = link;
    Downlink.Settings scheduling =
        new Downlink.Settings(
            settings.ceiling(),
            settings.link(),
            settings.strictSlots(),
            settings.policy(),
            /* broadcast= */ link.group() != null,
            settings.mdp(),
            /* exhaustive= */ false);
    downlink =
        new Downlink(scheduling, new Version1Format(settings.link()), link.dutyCycle(), events);
    registry = downlink.registry();
    scheduler = downlink.scheduler();
    endpoint =
        new Version1Endpoint(
            new Version1Endpoint.Settings(
                settings.ceiling(), settings.link(), scheduling.acks(), settings.keepAlive()),
            link,
            downlink.channel(),
            downlink.controlShare(),
            random,
            events,
            counters);
    pairLimit =
        new PairLimit(
            settings.maxPairs(),
            settings.pairsPerConnection(),
            registry,
            this::disconnect,
            endpoint::keepAliveNs,
            events);
  }

  /**
   * Makes what answers hellos for this core. It may run on another thread.
   *
   * @param group gives where agents listen for broadcast or multicast, or null in unicast
   */
  public Responder newResponder(
      Epoch epoch, Supplier<@Nullable Group> group, RandomGenerator random) {
    return endpoint.newResponder(epoch, group, random);
  }

  /** Sets the users. One whose key is unchanged keeps its connection. */
  public void setRoster(Roster next, Map<String, Double> learntP, long nowNs) {
    roster = next;
    endpoint.setUserCount(next.users().size());
    for (UserSession session : sessions()) {
      UserSettings user = next.named(session.settings().name());
      if (user == null || !user.hasKeyOf(session.settings())) {
        downlink.tracker().setWakeEvery(session.user(), 0, nowNs);
        endpoint.revoke(session, nowNs);
        disconnect(session, nowNs);
        sessions.remove(session.settings().name());
      } else {
        session.reconfigure(user);
        registry.configure(session.user(), user.profile());
      }
    }
    for (UserSettings user : next.users()) {
      sessions.computeIfAbsent(
          user.name(),
          name -> new UserSession(user, registry.addUser(name, user.profile(), learntP.get(name))));
    }
    sessionList = List.copyOf(sessions.values());
    topics.list().forEach(topic -> findAudience(topic, nowNs));
    sessionList.forEach(session -> endpoint.tellIfOutdated(session, nowNs));
    takeReports(nowNs);
  }

  /** Expects a user that was asleep when the last run ended. */
  public void expect(String name, long wakeEveryNs, long nowNs) {
    UserSession session = sessions.get(name);
    if (session != null && session.joins() == 0) {
      downlink.tracker().setWakeEvery(session.user(), wakeEveryNs, nowNs);
    }
  }

  /**
   * Says how far the changes that have been applied are all that there are.
   *
   * @param current whether no update is known to be on its way here
   */
  public void setInventory(Inventory inventory, boolean current) {
    this.current = current;
    endpoint.setInventory(inventory, current, newestPairNs);
  }

  /** Whether the deletions that are kept for absent agents should give up their pairs. */
  public boolean isShortOfPairs(long nowNs) {
    return pairLimit.isShort(nowNs);
  }

  /** Whether a user is trying to join, and there is no room for it. */
  public boolean isTurnedAway(UserSession session, long nowNs) {
    return pairLimit.isTurnedAway(session, nowNs);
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
        topics.evict(topic, gone -> drop(gone, nowNs));
      }
      return;
    }
    if (topic != null && hasOnlyANewEnd(change, topic)) {
      // A version is sent once on each connection, so the topic starts over.
      topics.evict(topic, gone -> drop(gone, nowNs));
      topic = null;
    }
    if (topic == null) {
      topic = registry.addTopic(change.topic(), change.learntLambda());
      topics.add(topic);
      endpoint.rekey(topic);
      findAudience(topic, nowNs);
    }
    topics.keep(topic);
    long changedNs = Math.min(change.changedNs(), nowNs);
    if (change.version() != topic.version()) {
      counters.add(Counters.Count.UPDATES_REPLACED, topic.isUnsent() ? 1 : 0);
      if (change.old()) {
        registry.setOldVersion(topic, change.version());
      }
      registry.update(topic, change.version(), change.payload(), change.expiry(), changedNs, nowNs);
      events.changed(topic, changedNs);
    }
    if (change.refusal() != null) {
      registry.outdate(topic, changedNs, nowNs);
    }
  }

  /** Takes a hello that the {@link Responder} has answered. */
  public void admit(Admission admission, long nowNs) throws Rejected {
    UserSession session = sessions.get(admission.user().name());
    if (session == null || !session.settings().hasKeyOf(admission.user())) {
      throw new Rejected(Rejected.Reason.UNKNOWN_USER);
    }
    boolean hasRoom = pairLimit.admits(session, sessionList, nowNs);
    takeReports(nowNs);
    if (!hasRoom) {
      throw new Rejected(Rejected.Reason.BUSY);
    }
    endpoint.admit(session, admission, nowNs);
    takeReports(nowNs);
  }

  /** Takes any datagram but a hello. */
  public void receive(byte[] datagram, Address from, long nowNs) throws Rejected {
    try {
      endpoint.receive(datagram, from, nowNs);
    } finally {
      takeReports(nowNs);
    }
  }

  /**
   * Sends what the budget and the channel allow, and returns when to call again if nothing else
   * happens.
   */
  public long poll(long nowNs) {
    if (topics.hasLingering()) {
      topics.sweep(gone -> drop(gone, nowNs));
    }
    CeilingBudget ceiling = downlink.ceiling();
    long usedBefore = ceiling.slotsUsed();
    long latenessNs = ceiling.advance(nowNs);
    if (latenessNs >= 0) {
      events.slotBegan(latenessNs);
      counters.add(Counters.Count.SLOTS_MISSED, latenessNs / settings.ceiling().slotNs());
    }
    downlink.tracker().advance(nowNs);
    for (Transmission next; (next = scheduler.next(endpoint, nowNs)) != null; ) {
      scheduler.onSent(endpoint.send(next, nowNs), nowNs);
      takeReports(nowNs);
    }
    endpoint.flush();
    counters.add(Counters.Count.SLOTS_USED, ceiling.slotsUsed() - usedBefore);
    return scheduler.endTurn(endpoint, nowNs);
  }

  /**
   * Before this time nothing could leave, however urgent. It is {@link #NEVER} if the budget is
   * spent.
   */
  public long blockedUntilNs() {
    return scheduler.blockedUntilNs();
  }

  /** How often an idle agent is told to speak. */
  public long keepAliveNs() {
    return endpoint.keepAliveNs();
  }

  /** Whether the duty cycle is keeping values from leaving now. */
  public boolean waitsForDutyCycle() {
    return scheduler.waitsForDutyCycle();
  }

  public Link link() {
    return link;
  }

  public Transfers transfers() {
    return downlink.transfers();
  }

  public Channel channel() {
    return downlink.channel();
  }

  /** A list that never changes, so it can be gone through a few at a time. */
  public List<UserSession> sessions() {
    return sessionList;
  }

  public @Nullable UserSession session(String name) {
    return sessions.get(name);
  }

  /** The same for the topics. */
  public List<Topic> topics() {
    return topics.list();
  }

  /** A user's topics, also if it is summarised. */
  public List<Topic> topicsOf(User user) {
    return registry.topicsOf(user);
  }

  /** The AoS of all pairs whose user is online. */
  public AosTally aos() {
    return registry.aos();
  }

  private static boolean hasOnlyANewEnd(Change change, Topic topic) {
    return change.version() == topic.version()
        && !Objects.equals(change.expiry(), topic.latestVersion().expiry());
  }

  private void takeReports(long nowNs) {
    for (Report report; (report = endpoint.nextReport()) != null; ) {
      if (report instanceof Report.Joined joined) {
        onJoin(joined, nowNs);
      } else {
        downlink.tracker().take(report, nowNs);
      }
      if (report instanceof Report.Left left) {
        onLeave(sessions.get(left.user().name()));
      }
    }
  }

  /** Others may have taken the room since its hello was admitted. */
  private void onJoin(Report.Joined joined, long nowNs) {
    UserSession session = requireNonNull(sessions.get(joined.user().name()));
    boolean hasRoom = pairLimit.onJoin(session, sessionList, nowNs);
    downlink.tracker().take(joined, nowNs);
    if (!hasRoom) {
      endpoint.revoke(session, nowNs);
    }
  }

  /** A sleeper that was told to leave keeps its connection, as it may have missed that. */
  private void onLeave(@Nullable UserSession session) {
    if (session != null && session.address() == null) {
      pairLimit.onClosed(session);
    }
  }

  private void disconnect(UserSession session, long nowNs) {
    endpoint.disconnect(session, nowNs);
    pairLimit.onClosed(session);
    // The tracker must know at once, ahead of any reports that wait. To hear it twice does no harm.
    downlink.tracker().take(new Report.Left(session.user()), nowNs);
  }

  private void drop(Topic topic, long nowNs) {
    registry.drop(topic, nowNs);
    endpoint.forget(topic);
  }

  private void findAudience(Topic topic, long nowNs) {
    newestPairNs = nowNs;
    registry.configure(topic, roster.rules().of(topic.name()));
    List<UserSession> audience =
        roster.wanting(topic.name()).stream()
            .map(user -> requireNonNull(sessions.get(user.name())))
            .toList();
    if (registry.setAudience(topic, audience.stream().map(UserSession::user).toList(), nowNs)) {
      endpoint.rekey(topic);
    }
    pairLimit.onGrowth(audience, sessionList, nowNs);
    takeReports(nowNs);
  }
}
