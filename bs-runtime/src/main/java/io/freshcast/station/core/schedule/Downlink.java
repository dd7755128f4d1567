package io.freshcast.station.core.schedule;

import io.freshcast.protocol.radio.DutyCycle;
import io.freshcast.station.core.budget.Ceiling;
import io.freshcast.station.core.budget.CeilingBudget;
import io.freshcast.station.core.budget.DutyCycleBudget;
import io.freshcast.station.core.channel.AirShare;
import io.freshcast.station.core.channel.Channel;
import io.freshcast.station.core.estimate.Estimator;
import io.freshcast.station.core.link.LinkParameters;
import io.freshcast.station.core.liveness.LivenessMonitor;
import io.freshcast.station.core.observe.Events;
import io.freshcast.station.core.policy.MdpScore;
import io.freshcast.station.core.policy.Policy;
import io.freshcast.station.core.policy.PolicyName;
import io.freshcast.station.core.recovery.AckMode;
import io.freshcast.station.core.recovery.AckTiming;
import io.freshcast.station.core.recovery.FeedRecovery;
import io.freshcast.station.core.recovery.HoldOff;
import io.freshcast.station.core.recovery.LossDetector;
import io.freshcast.station.core.state.Feed;
import io.freshcast.station.core.state.Ledger;
import io.freshcast.station.core.state.User;
import io.freshcast.station.core.transfer.Transfers;
import io.freshcast.station.core.wire.WireFormat;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Puts together the parts that get values to users in any wire version. Users and values go in
 * through the {@link Registry}, the {@link Scheduler} says what to send, and the {@link
 * DeliveryTracker} is told what became of it.
 *
 * <p>Times are nanoseconds from the start of slot 0, and never go back.
 */
public final class Downlink {
  /** While values wait, welcomes, pongs and announcements to a crowd get this share of the air. */
  private static final double CONTROL_SHARE = 0.25;

  /**
   * How to schedule.
   *
   * @param strictSlots whether packets leave only at the start of a slot, and the channel's rate is
   *     not learnt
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

  private final Channel channel;
  private final CeilingBudget ceiling;
  private final AirShare controlShare;
  private final Transfers transfers;
  private final Registry registry;
  private final DeliveryTracker tracker;
  private final Scheduler scheduler;

  /** {@code dutyCycle} is the account that the link charges, or null over IP. */
  public Downlink(
      Settings settings, WireFormat format, @Nullable DutyCycle dutyCycle, Events events) {
    long slotNs = settings.ceiling().slotNs();
    LinkParameters link = settings.link();
    channel = Channel.of(settings.ceiling(), link, settings.strictSlots());
    ceiling = new CeilingBudget(settings.ceiling(), settings.strictSlots());
    controlShare = new AirShare(channel, CONTROL_SHARE);

    List<User> mdpUsers = new ArrayList<>();
    Policy policy =
        settings
            .policy()
            .create(
                slotNs,
                link,
                format,
                channel,
                settings.mdp(),
                mdpUsers::get,
                settings.exhaustive());
    Consumer<Feed> onFeedChanged =
        feed -> {
          if (FeedRecovery.isOpen(feed)) {
            policy.onFeedChanged(feed);
          }
        };
    transfers = new Transfers(format, settings.ceiling(), link);
    boolean queues = settings.policy() == PolicyName.FIFO;
    Ledger ledger = new Ledger(slotNs, transfers, settings.broadcast(), queues, onFeedChanged);
    Estimator estimator = new Estimator(slotNs);
    LivenessMonitor liveness =
        new LivenessMonitor(ledger, events, AckTiming.keepAliveNs(slotNs, 0));
    LossDetector losses =
        new LossDetector(
            slotNs, format, channel, ledger, estimator, liveness, events, onFeedChanged);
    HoldOff holdOff = new HoldOff(slotNs, onFeedChanged);
    AckPlanner planner = new AckPlanner(link, format, channel, policy);
    UserTimers timers = new UserTimers(losses, liveness, planner);
    Prober prober = new Prober(ledger, liveness, planner, timers, channel);
    SendingRules rules = SendingRules.of(settings.acks(), policy, holdOff, channel);

    tracker =
        new DeliveryTracker(
            settings, ledger, liveness, losses, holdOff, policy, planner, timers, prober, rules);
    Consumer<User> watch = tracker::watch;
    registry =
        new Registry(
            ledger, estimator, settings.mdp() == null ? watch : watch.andThen(mdpUsers::add));
    scheduler =
        new Scheduler(
            ceiling,
            channel,
            new DutyCycleBudget(dutyCycle),
            controlShare,
            policy,
            planner,
            prober,
            rules,
            tracker,
            link.isModem());
  }

  public Registry registry() {
    return registry;
  }

  public Scheduler scheduler() {
    return scheduler;
  }

  public DeliveryTracker tracker() {
    return tracker;
  }

  public Transfers transfers() {
    return transfers;
  }

  public Channel channel() {
    return channel;
  }

  public CeilingBudget ceiling() {
    return ceiling;
  }

  /** The share of the air that control traffic has while values wait. */
  public AirShare controlShare() {
    return controlShare;
  }
}
