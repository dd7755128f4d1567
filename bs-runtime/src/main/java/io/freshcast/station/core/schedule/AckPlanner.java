package io.freshcast.station.core.schedule;

import static java.util.Objects.requireNonNull;

import io.freshcast.protocol.radio.DutyCycle;
import io.freshcast.station.core.channel.AirShare;
import io.freshcast.station.core.channel.Channel;
import io.freshcast.station.core.link.LinkParameters;
import io.freshcast.station.core.policy.Policy;
import io.freshcast.station.core.recovery.Belief;
import io.freshcast.station.core.recovery.PairRecovery;
import io.freshcast.station.core.recovery.Polling;
import io.freshcast.station.core.recovery.SentPacket;
import io.freshcast.station.core.state.Attachment;
import io.freshcast.station.core.state.Feed;
import io.freshcast.station.core.state.Pair;
import io.freshcast.station.core.state.User;
import io.freshcast.station.core.timer.TimerHeap;
import io.freshcast.station.core.wire.WireFormat;
import java.util.ArrayDeque;
import org.jspecify.annotations.Nullable;

/**
 * Decides which polled user is asked for an ACK, and when. There are four reasons, and all but the
 * first are held to a share of the air.
 *
 * <ul>
 *   <li>The policy finds that the answer is worth more than its air.
 *   <li>The channel's rate and the links' loss need <i>samples</i>.
 *   <li>A value has lasted, and is to be <i>confirmed</i>.
 *   <li>It is <i>urgent</i>: an announcement or a fragment needs a verdict, a link is in doubt, or
 *       a lasting value is about to pass out of a request's reach.
 * </ul>
 *
 * <p>The channel may also have its witnesses polled, at once and with no limit of its own: see
 * {@link WitnessPolls}.
 *
 * <p>The constants were found by experiment on the simulator's sweep.
 */
final class AckPlanner {
  private static final double SAMPLE_SHARE = 0.03;
  private static final double CONFIRM_SHARE = 0.05;
  private static final double URGENT_SHARE = 0.3;

  /** While no value waits, confirmations may take this many times their usual share of the air. */
  private static final double IDLE_FACTOR = 2;

  /** However fast the channel, a large audience confirms no faster than this. */
  private static final double LEAST_CONFIRM_GAP_NS = 5_000_000;

  /** A value is confirmed once it has lasted so many packet times. */
  private static final double LASTING_PACKETS = 16;

  private static final double URGENT_DOUBT = 0.2;

  /**
   * Under a duty cycle an answer costs the station nothing, so every value asks while its user is
   * less than this behind with its own.
   */
  private static final long ANSWER_BURST_NS = DutyCycle.HOUR_NS / 4;

  /** When a user is next looked at for a confirmation. */
  private static final class Plan extends TimerHeap.Entry {
    static final Attachment<User, Plan> KEY = Attachment.on(User.class);
    final User user;
    boolean planned;
    boolean urgent;

    /** When its answers so far will have been earned, at half of its duty cycle. */
    long earnedNs;

    Plan(User user) {
      this.user = user;
    }
  }

  private final TimerHeap<Plan> toConfirm = new TimerHeap<>();

  /** In the order in which they became urgent. One that is so no longer is passed over. */
  private final ArrayDeque<Plan> urgent = new ArrayDeque<>();

  private final LinkParameters link;
  private final WireFormat format;
  private final Channel channel;
  private final Policy policy;
  private final AirShare samples;
  private final AirShare confirmations;
  private final AirShare urgencies;

  private final WitnessPolls witnessPolls = new WitnessPolls();
  private final Belief belief = new Belief();

  /** So many records behind, a packet is close to the edge of the window. */
  private final int nearlyOutOfReach;

  private @Nullable User sampled;

  AckPlanner(LinkParameters link, WireFormat format, Channel channel, Policy policy) {
    this.link = link;
    this.format = format;
    nearlyOutOfReach = format.ackWindow() * 5 / 8;
    this.channel = channel;
    this.policy = policy;
    samples = new AirShare(channel, SAMPLE_SHARE);
    confirmations = new AirShare(channel, CONFIRM_SHARE);
    urgencies = new AirShare(channel, URGENT_SHARE);
  }

  /** Starts to plan for a new connection. There is nothing to plan for one that is eager. */
  void watch(User user) {
    witnessPolls.watch(user);
    if (canPoll(user) && Plan.KEY.find(user) == null) {
      Plan.KEY.set(user, new Plan(user));
    }
  }

  boolean canPoll(User user) {
    return Polling.of(user) != null;
  }

  /** When a poll may next be due. */
  long nextNs() {
    if (sampled != null || !witnessPolls.isEmpty() || !urgent.isEmpty()) {
      return 0;
    }
    return toConfirm.isEmpty()
        ? TimerHeap.NEVER
        : Math.max(toConfirm.nextNs(), confirmations.opensNs());
  }

  /** Returns the user who is to be polled ahead of {@code value}. The poll must then be sent. */
  @Nullable User takePoll(@Nullable Feed value, long nowNs) {
    User user = takeSample();
    if (user != null) {
      return user;
    }
    user = witnessPolls.take();
    if (user != null) {
      return user;
    }
    while (!urgent.isEmpty() && !(urgent.element().urgent && needsPoll(urgent.element().user))) {
      urgent.remove().urgent = false;
    }
    if (!urgent.isEmpty()
        && !isAskedBy(value, urgent.element().user)
        && (value == null || urgencies.isOpen(nowNs) || isNearlySure(value, nowNs))) {
      user = urgent.remove().user;
      urgencies.spend(pollNs(user), nowNs);
      return user;
    }
    user = confirmations.isOpen(nowNs) ? dueToConfirm(nowNs) : null;
    if (user == null || isAskedBy(value, user)) {
      return null;
    }
    double costNs = pollNs(user) / (value == null ? IDLE_FACTOR : 1);
    confirmations.spend(Math.max(costNs, LEAST_CONFIRM_GAP_NS * CONFIRM_SHARE), nowNs);
    return user;
  }

  /** Returns the user whose poll should follow the shared value that has just been sent, if any. */
  @Nullable User takeSample() {
    User user = sampled;
    sampled = null;
    return user != null && user.isServed() && canPoll(user) ? user : null;
  }

  /** Returns the user that a value is to ask, if any. Only a feed of one user can name it. */
  @Nullable User askedBy(Feed feed, long nowNs) {
    User user = feed.inTurn(0).user();
    Polling polling = Polling.of(user);
    if (polling == null || !channel.mayAsk(nowNs)) {
      return null;
    }
    double ackNs = channel.answerNs(polling.ackBytes(polling.depth()));
    boolean sample = (samples.isOpen(nowNs) && !link.hasDutyCycle()) || channel.wantsSample();
    if (feed.audienceSize() > 1) {
      // A poll takes air from whatever is next, so it waits for a repeat, which is less urgent than
      // a first copy.
      if (sample && (feed.transfer().isRepeat() || channel.wantsSample())) {
        sampled = user;
        samples.spend(pollNs(user), nowNs);
      }
      return null;
    }
    Plan plan = Plan.KEY.get(user);
    boolean asks =
        sample
            || plan.urgent
            || plan
                == (toConfirm.nextNs() <= nowNs && confirmations.isOpen(nowNs)
                    ? toConfirm.first()
                    : null)
            || feed.pair(0).heldVersion() == 0
            || (link.hasDutyCycle()
                ? plan.earnedNs - nowNs < ANSWER_BURST_NS
                : policy.isWorthAsking(feed, ackNs, nowNs));
    if (asks) {
      samples.spend(ackNs, nowNs);
    }
    return asks ? user : null;
  }

  /** A user has been sent a packet that it waits for. */
  void onSent(Pair pair, long nowNs) {
    if (!canPoll(pair.user())) {
      return;
    }
    Plan plan = Plan.KEY.get(pair.user());
    if (!plan.planned) {
      plan(plan, nowNs + lastingNs());
    }
    if (PairRecovery.of(pair).awaitsProofOfAnnouncement()
        || !pair.feed().transfer().lacksAPacket(pair)) {
      hurry(plan);
    }
    onOverheard(pair.user());
  }

  /** A user may have heard a record. */
  void onOverheard(User user) {
    Polling polling = Polling.of(user);
    if (polling != null
        && polling.recordsNotAskedAbout() >= nearlyOutOfReach
        && polling.offered() % 8 == 0) {
      SentPacket oldest = polling.oldestToConfirm();
      if (oldest != null && polling.recordsAfter(oldest) >= nearlyOutOfReach) {
        hurry(Plan.KEY.get(user));
      }
    }
  }

  void onAsked(User user, long nowNs) {
    Plan plan = Plan.KEY.get(user);
    plan.earnedNs =
        Math.max(plan.earnedNs, nowNs) + (long) (2 * link.earnedInNs(format.bareAckBytes()));
    plan.urgent = false;
    plan.planned = false;
    toConfirm.cancel(plan);
  }

  /** A request has timed out, or a user has spoken without answering one. */
  void onUnanswered(User user, long nowNs) {
    Polling polling = Polling.of(user);
    SentPacket oldest = polling == null ? null : polling.oldestToConfirm();
    if (polling != null && oldest != null) {
      plan(Plan.KEY.get(user), nowNs);
      if (polling.doubt() > URGENT_DOUBT
          || oldest.piece().needsOwnVerdict()
          || oldest.pair().heldVersion() == 0
          || polling.recordsAfter(oldest) >= nearlyOutOfReach) {
        hurry(Plan.KEY.get(user));
      }
    }
  }

  private @Nullable User dueToConfirm(long nowNs) {
    while (toConfirm.nextNs() <= nowNs) {
      Plan plan = toConfirm.first();
      Polling polling = plan.user.isServed() ? Polling.of(plan.user) : null;
      SentPacket oldest = polling == null ? null : polling.oldestToConfirm();
      if (oldest == null) {
        plan.planned = false;
        toConfirm.cancel(plan);
      } else if (oldest.version().createdNs() + lastingNs() > nowNs) {
        plan(plan, oldest.version().createdNs() + lastingNs());
      } else {
        return plan.user;
      }
    }
    return null;
  }

  /** A repeat that is all but sure to be needless can wait for the polls that would spare it. */
  private boolean isNearlySure(Feed feed, long nowNs) {
    Pair pair = feed.inTurn(0);
    return belief.aosNs(pair, nowNs) < 0.01 * pair.aosNs(nowNs);
  }

  private static boolean isAskedBy(@Nullable Feed value, User user) {
    return value != null && value.audienceSize() == 1 && value.pair(0).user().equals(user);
  }

  private static boolean needsPoll(User user) {
    Polling polling = Polling.of(user);
    return polling != null && user.isServed() && polling.oldestToConfirm() != null;
  }

  /** The air of a poll and its answer. */
  double pollNs(User user) {
    Polling polling = requireNonNull(Polling.of(user));
    int ackBytes = polling.ackBytes(polling.depth());
    return channel.costNs(format.pollBytes()) + channel.answerNs(ackBytes);
  }

  private long lastingNs() {
    return (long) (LASTING_PACKETS * channel.packetNs());
  }

  private void plan(Plan plan, long atNs) {
    plan.planned = true;
    toConfirm.set(plan, atNs);
  }

  private void hurry(Plan plan) {
    if (!plan.urgent) {
      plan.urgent = true;
      urgent.add(plan);
    }
  }
}
