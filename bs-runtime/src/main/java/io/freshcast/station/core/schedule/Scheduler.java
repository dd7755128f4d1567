package io.freshcast.station.core.schedule;

import static java.util.Objects.requireNonNull;

import io.freshcast.station.core.budget.Ceiling;
import io.freshcast.station.core.budget.DutyCycleBudget;
import io.freshcast.station.core.channel.Channel;
import io.freshcast.station.core.channel.Departure;
import io.freshcast.station.core.estimate.Estimator;
import io.freshcast.station.core.estimate.LinkEstimate;
import io.freshcast.station.core.link.LinkParameters;
import io.freshcast.station.core.liveness.LivenessMonitor;
import io.freshcast.station.core.observe.Events;
import io.freshcast.station.core.policy.MdpScore;
import io.freshcast.station.core.policy.Policy;
import io.freshcast.station.core.policy.PolicyName;
import io.freshcast.station.core.recovery.Ack;
import io.freshcast.station.core.recovery.AckMode;
import io.freshcast.station.core.recovery.AckTiming;
import io.freshcast.station.core.recovery.Acks;
import io.freshcast.station.core.recovery.FeedRecovery;
import io.freshcast.station.core.recovery.HoldOff;
import io.freshcast.station.core.recovery.LossDetector;
import io.freshcast.station.core.recovery.SentPacket;
import io.freshcast.station.core.recovery.SentRecord;
import io.freshcast.station.core.roster.Profile;
import io.freshcast.station.core.roster.TopicSettings;
import io.freshcast.station.core.state.AosTally;
import io.freshcast.station.core.state.Expiry;
import io.freshcast.station.core.state.Feed;
import io.freshcast.station.core.state.Ledger;
import io.freshcast.station.core.state.Pair;
import io.freshcast.station.core.state.Topic;
import io.freshcast.station.core.state.Transfer;
import io.freshcast.station.core.state.User;
import io.freshcast.station.core.transfer.Transfers;
import io.freshcast.station.core.wire.WireFormat;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Takes updates and ACKs, and names the packet that matters most. It hands each event to the parts
 * that own the state, and runs their timers. The caller owns the budget: it calls {@link #choose}
 * once for each packet that it can afford, and then {@link #onSent}.
 *
 * <p>Times are nanoseconds from the start of slot 0, and never go back.
 */
public final class Scheduler {
  /**
   * How to schedule.
   *
   * @param strictSlots whether the budget is the channel, which is else learnt
   * @param broadcast whether one packet serves all the users of a topic
   * @param mdp the solution that the policy {@code mdp} plays
   * @param exhaustive scores every waiting feed at each decision, as a yardstick for benchmarks
   */
  public record Settings(
      Ceiling ceiling,
      LinkParameters link,
      boolean strictSlots,
      PolicyName policy,
      boolean broadcast,
      MdpScore.@Nullable Solution mdp,
      boolean exhaustive) {
    /**
     * How agents acknowledge, if they have the choice. The baselines act on an ACK for each packet.
     */
    public AckMode acks() {
      return !strictSlots && policy == PolicyName.WHITTLE ? AckMode.POLLED : AckMode.EAGER;
    }
  }

  private final List<User> mdpUsers = new ArrayList<>();
  private final Settings settings;
  private final Transmission chosen;
  private final Channel channel;
  private final Policy policy;
  private final AckPlanner planner;
  private final Ledger ledger;
  private final Estimator estimator;
  private final LivenessMonitor liveness;
  private final LossDetector losses;
  private final HoldOff holdOff;
  private final UserTimers timers;
  private final Prober prober;
  private final SendingRules rules;

  public Scheduler(Settings settings, WireFormat format, Events events) {
    this.settings = settings;
    long slotNs = settings.ceiling().slotNs();
    LinkParameters link = settings.link();
    PolicyName name = settings.policy();
    chosen = new Transmission();
    channel = Channel.of(settings.ceiling(), link, settings.strictSlots());
    policy =
        name.create(
            slotNs, link, format, channel, settings.mdp(), mdpUsers::get, settings.exhaustive());

    Consumer<Feed> onFeedChanged =
        feed -> {
          if (FeedRecovery.isOpen(feed)) {
            policy.onFeedChanged(feed);
          }
        };
    ledger =
        new Ledger(
            slotNs,
            new Transfers(format, settings.ceiling(), link),
            settings.broadcast(),
            name == PolicyName.FIFO,
            onFeedChanged);
    estimator = new Estimator(slotNs);
    liveness = new LivenessMonitor(ledger, events, AckTiming.keepAliveNs(slotNs, 0));
    losses =
        new LossDetector(
            slotNs, format, channel, ledger, estimator, liveness, events, onFeedChanged);
    holdOff = new HoldOff(slotNs, onFeedChanged);
    rules = SendingRules.of(settings.acks(), policy, holdOff, channel);
    planner = new AckPlanner(link, format, channel, policy);
    timers = new UserTimers(losses, liveness, planner);
    prober = new Prober(ledger, liveness, planner, timers);
  }

  public Channel channel() {
    return channel;
  }

  /** The AoS of all pairs whose user is online. */
  public AosTally aos() {
    return ledger.aos();
  }

  /** Adds a user. Learning starts from {@code learntP}, if an earlier run left one. */
  public User addUser(String name, Profile profile, @Nullable Double learntP) {
    User user = ledger.addUser(name, profile);
    estimator.startLink(user, learntP);
    liveness.watch(user, LinkEstimate.of(user).p());
    losses.watch(user);
    timers.add(user);
    if (settings.policy() == PolicyName.MDP) {
      mdpUsers.add(user);
    }
    return user;
  }

  /** Changes a profile. Its update probability takes effect at the next {@link #setAudience}. */
  public void configure(User user, Profile profile) {
    Profile before = user.profile();
    ledger.setProfile(user, profile);
    if (profile.pinned() != before.pinned()
        || !Objects.equals(profile.successProbability(), before.successProbability())) {
      estimator.startLink(user, null);
    }
  }

  /** Adds a topic. Learning starts from {@code learntLambda}, if an earlier run left one. */
  public Topic addTopic(String name, @Nullable Double learntLambda) {
    Topic topic = new Topic(name);
    estimator.assumeRate(topic, learntLambda, /* pinned= */ false);
    return topic;
  }

  /** Fixes a topic's rate, whatever its users' profiles say. */
  public void pinRate(Topic topic, double lambda) {
    estimator.assumeRate(topic, lambda, /* pinned= */ true);
  }

  /** Sets who wants a topic, and returns whether anyone was taken off it. */
  public boolean setAudience(Topic topic, List<User> audience, long nowNs) {
    Profile told = Profile.UNKNOWN;
    for (int i = 0; i < audience.size() && told.updateProbability() == null; i++) {
      told = audience.get(i).profile();
    }
    estimator.assumeRate(topic, told.updateProbability(), told.pinned());
    return ledger.setAudience(topic, audience, nowNs);
  }

  /** Starts a new connection. */
  public void join(User user, Arrival arrival, long nowNs) {
    losses.onNewConnection(user, arrival.acks(), arrival.roundTripNs());
    planner.watch(user);
    liveness.onJoin(user, arrival.keepAliveNs(), nowNs);
    ledger.forgetWhatIsHeld(user, nowNs);
    ledger.resume(user, arrival.heldUpTo(), arrival.wakeEveryNs() > 0, nowNs);
    setWakeEvery(user, arrival.wakeEveryNs(), nowNs);
  }

  /** Sets how long a user may sleep, or with 0 that it does not. */
  public void setWakeEvery(User user, long intervalNs, long nowNs) {
    liveness.setWakeEvery(user, intervalNs);
    timers.run(user, nowNs);
  }

  /** Times the answer to a welcome. */
  public void onWelcomeAnswered(
      User user, Departure welcome, long rttNs, int ackBytes, long nowNs) {
    losses.onWelcomeAnswered(user, welcome, rttNs, ackBytes, nowNs);
  }

  /** Sets how often a user is expected to speak. */
  public void setKeepAlive(User user, long keepAliveNs, long nowNs) {
    liveness.setKeepAlive(user, keepAliveNs);
    timers.run(user, nowNs);
  }

  public void leave(User user, long nowNs) {
    losses.abandon(user);
    liveness.onLeave(user);
    timers.run(user, nowNs);
  }

  /**
   * Gives a topic a newer value.
   *
   * @param payload null for a deletion
   * @param changedNs when the previous value stopped being the latest
   */
  public void update(
      Topic topic, long version, byte @Nullable [] payload, long changedNs, long nowNs) {
    update(topic, version, payload, null, changedNs, nowNs);
  }

  /** The same for a value that may expire. */
  public void update(
      Topic topic,
      long version,
      byte @Nullable [] payload,
      @Nullable Expiry expiry,
      long changedNs,
      long nowNs) {
    estimator.onChange(topic, changedNs);
    ledger.update(topic, version, payload, expiry, changedNs, nowNs);
  }

  /** Says that the version which comes next is no news, and may wait with the backlog. */
  public void setOldVersion(Topic topic, long version) {
    ledger.setOldVersion(topic, version);
  }

  public void configure(Topic topic, TopicSettings topicSettings) {
    ledger.setSettings(topic, topicSettings);
  }

  /** Says that a topic has changed to a value that cannot be sent. */
  public void outdate(Topic topic, long changedNs, long nowNs) {
    ledger.outdate(topic, changedNs, nowNs);
  }

  /** Takes an ACK, and returns whether air was kept free for it. */
  public boolean onAck(User user, Ack ack, long nowNs) {
    liveness.onDatagram(user, nowNs);
    boolean expected = losses.onAck(user, ack, nowNs);
    timers.run(user, nowNs);
    if (!expected) {
      planner.onUnanswered(user, nowNs);
    }
    return expected;
  }

  /** Lets time pass: gives up on overdue ACKs and silent users. */
  public void advance(long nowNs) {
    timers.runDue(nowNs);
    holdOff.advance(nowNs);
  }

  /** False if {@link #choose} is sure to find nothing. */
  public boolean mayHaveWork(long nowNs) {
    return !policy.isEmpty() || nowNs >= nextWorkNs();
  }

  /** When something may next become worth sending, if no update or ACK comes first. */
  public long nextNs() {
    return Math.min(timers.nextNs(), Math.min(nextWorkNs(), holdOff.nextNs()));
  }

  /** Returns what to send now. Follow it with {@link #onSent} or {@link #onWithheld}. */
  public @Nullable Transmission choose(long nowNs) {
    advance(nowNs);
    Transmission probe = prober.choose(chosen, nowNs);
    if (probe != null) {
      return probe;
    }
    Feed feed = policy.choose(nowNs);
    User polled = planner.takePoll(feed, nowNs);
    if (polled != null) {
      return chosen.set(null, polled, /* isProbe= */ false);
    }
    return feed == null ? null : value(feed, nowNs);
  }

  /**
   * Returns what should join a datagram that is about to leave, although the channel is taken.
   *
   * @param fits whether a feed's value would go into that datagram
   */
  public @Nullable Transmission chooseToPack(Predicate<Feed> fits, long nowNs) {
    User polled = channel.mayAsk(nowNs) ? planner.takeSample() : null;
    if (polled != null) {
      return chosen.set(null, polled, /* isProbe= */ false);
    }
    Feed feed = rules.candidateToPack(nowNs);
    return feed != null && fits.test(feed) && policy.isWorthPacking(feed, nowNs)
        ? value(feed, nowNs)
        : null;
  }

  /** Returns the best value, if its connection has had none of that topic yet. */
  public @Nullable Transmission chooseFirstValue(DutyCycleBudget duty, long nowNs) {
    Feed feed = policy.choose(nowNs);
    return feed != null
            && feed.inTurn(0).heldVersion() == 0
            && duty.isReserveOpen(feed.transfer().reserveShare(), nowNs)
        ? value(feed, nowNs)
        : null;
  }

  /** Reports that a user was sent its topic's name and key. */
  public void onAnnounced(Pair pair, int keyId) {
    losses.onAnnounced(pair, keyId);
  }

  /** Reports that the chosen packet left as a record. */
  public void onSent(Transmission sent, SentRecord record, long nowNs) {
    User asked = sent.asked();
    SentPacket packet = null;
    if (sent.isPoll()) {
      losses.onOverheard(requireNonNull(asked), nowNs);
    } else {
      packet = onValueSent(sent, record, nowNs);
    }
    if (asked != null) {
      losses.onAsked(asked, record.number(), sent.depth(), record.departure(), packet);
      planner.onAsked(asked, nowNs);
      timers.set(asked);
    }
  }

  /** Reports that the packet was spent on announcements, with no room left for the value. */
  public void onWithheld(Feed feed, long nowNs) {
    prober.onSent(packetNs(feed.transfer()), nowNs);
  }

  private Transmission value(Feed feed, long nowNs) {
    return chosen.set(feed, planner.askedBy(feed, nowNs), /* isProbe= */ false);
  }

  /** Returns the packet to the last of those who wait, if it is followed. */
  private @Nullable SentPacket onValueSent(Transmission sent, SentRecord record, long nowNs) {
    Feed feed = sent.feed();
    SentPacket packet = null;

    for (int i = 0; i < feed.waiting(); i++) {
      Pair pair = feed.pair(i);
      long dueNs = Acks.of(pair.user()).dueNs();
      packet = losses.onSent(pair, record);
      planner.onSent(pair, nowNs);
      if (Acks.of(pair.user()).dueNs() < dueNs) {
        timers.set(pair.user());
      }
    }
    for (int i = feed.waiting(); i < feed.audienceSize(); i++) {
      losses.onOverheard(feed.pair(i).user(), nowNs);
      planner.onOverheard(feed.pair(i).user());
    }
    double packetNs = packetNs(feed.transfer());
    double airNs = rules.chargeNs(feed.transfer(), sent.linkBytes());
    ledger.onSent(feed, airNs * settings.link().dutyCycle() / settings.ceiling().slotNs(), nowNs);
    rules.onSent(sent, nowNs);
    prober.onSent(packetNs, nowNs);
    return packet;
  }

  private long nextWorkNs() {
    return Math.min(liveness.nextProbeNs(), Math.min(policy.nextNs(), planner.nextNs()));
  }

  private double packetNs(Transfer transfer) {
    return transfer.perPacket(channel.costNs(transfer.linkBytes(), transfer.slots()));
  }
}
