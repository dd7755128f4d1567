package io.freshcast.station.schedule;

import static java.util.Objects.requireNonNull;

import io.freshcast.protocol.Frame;
import io.freshcast.station.theory.Mdp;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Takes updates and ACKs, and names the packet that matters most. The caller owns the budget: it
 * calls {@link #choose} once for each packet it can afford, and then {@link #sent}.
 *
 * <p>Times are nanoseconds from the start of slot 0, and never go back.
 */
public final class Scheduler {
  /** All probes of deaf receivers together take one part in so many of the airtime. */
  private static final int PROBE_SHARE = 25;

  /**
   * How to schedule.
   *
   * @param broadcast whether one packet serves all the users of a topic
   * @param mdp the solution that the policy {@code mdp} plays
   * @param exhaustive scores every waiting feed at each decision, as a yardstick for benchmarks
   */
  public record Settings(
      Airtime airtime,
      PolicyName policy,
      boolean broadcast,
      @Nullable Mdp mdp,
      boolean exhaustive) {}

  private final Settings settings;
  private final Airtime airtime;
  private final IndexTable.Shared tables = new IndexTable.Shared();
  private final List<User> mdpUsers = new ArrayList<>();
  private final Policy policy;
  private final Ledger ledger;
  private final LossDetector tracker;
  private final ArrayDeque<Feed> paused = new ArrayDeque<>();
  private int receiversMade;
  private long feedsMade;
  private long slot;
  private long nextProbeNs;
  private @Nullable Pair probed;

  public Scheduler(Settings settings, Observer observer) {
    this.settings = settings;
    airtime = settings.airtime();
    policy = policyFor(settings, mdpUsers);
    ledger = new Ledger(policy, observer, settings.policy() != PolicyName.WHITTLE);
    tracker = new LossDetector(airtime, ledger);
  }

  private static Policy policyFor(Settings settings, List<User> mdpUsers) {
    Airtime airtime = settings.airtime();
    int limit = settings.exhaustive() ? Integer.MAX_VALUE : Ranking.SHORTLIST;
    Function<Score, Policy> best = score -> new Ranking(score, airtime.slotNs(), limit);
    return switch (settings.policy()) {
      case WHITTLE -> best.apply(new WhittleScore(airtime));
      case WHITTLE_TEXTBOOK -> best.apply(Baselines.textbook(airtime));
      case MDP -> best.apply(Baselines.mdp(airtime, requireNonNull(settings.mdp()), mdpUsers::get));
      case GREEDY -> best.apply(Baselines.greedy(airtime));
      case AOI -> best.apply(Baselines.aoi(airtime));
      case FIFO -> best.apply(Baselines.fifo());
      case ROUND_ROBIN -> new RoundRobin();
    };
  }

  /** The AoS of all pairs whose user is online. */
  public AosTally aos() {
    return ledger.aos;
  }

  /** Adds a receiver. Learning starts from {@code learntP}, if an earlier run left one. */
  public User addReceiver(String name, Profile profile, @Nullable Double learntP) {
    User receiver = new User(receiversMade++, name, profile, link(profile, learntP));
    if (settings.policy() == PolicyName.MDP) {
      mdpUsers.add(receiver);
    }
    return receiver;
  }

  /** Changes a profile. Its update probability takes effect at the next {@link #setAudience}. */
  public void configure(User receiver, Profile profile) {
    if (profile.pinned() != receiver.profile.pinned()
        || !Objects.equals(profile.successProbability(), receiver.profile.successProbability())) {
      receiver.link = link(profile, null);
    }
    receiver.profile = profile;
  }

  private LinkEstimate link(Profile profile, @Nullable Double learntP) {
    Double given = profile.successProbability();
    boolean pinned = profile.pinned() && given != null;
    return new LinkEstimate(
        tables, airtime.slotNs(), pinned || learntP == null ? given : learntP, pinned);
  }

  /** Sets who wants a topic, and returns whether anyone was taken off it. */
  public boolean setAudience(Topic source, List<User> audience, long nowNs) {
    Set<User> newcomers = new LinkedHashSet<>(audience);
    boolean shrank = false;
    for (Feed feed : source.feeds) {
      for (Pair interest : List.copyOf(feed.audience)) {
        if (!newcomers.remove(interest.receiver)) {
          ledger.close(interest, nowNs);
          shrank = true;
        }
      }
    }
    source.feeds.removeIf(feed -> feed.audience.isEmpty());
    for (User receiver : newcomers) {
      if (source.feeds.isEmpty() || !settings.broadcast()) {
        source.feeds.add(new Feed(feedsMade++, source, settings.policy() == PolicyName.FIFO));
      }
      ledger.open(receiver, source.feeds.get(source.feeds.size() - 1), nowNs);
    }
    Profile told = Profile.UNKNOWN;
    for (int i = 0; i < audience.size() && told.updateProbability() == null; i++) {
      told = audience.get(i).profile;
    }
    source.rate.assume(told.updateProbability(), told.pinned());
    return shrank;
  }

  /** Starts a new connection, whose handshake took {@code roundTripNs}. */
  public void join(User receiver, long roundTripNs, long keepAliveNs, long nowNs) {
    tracker.abandon(receiver);
    receiver.roundTrip.guess(roundTripNs);
    receiver.presence.join(keepAliveNs, nowNs);
    ledger.startOver(receiver, nowNs);
    tracker.settle(receiver, nowNs);
  }

  public void leave(User receiver, long nowNs) {
    tracker.abandon(receiver);
    receiver.presence.leave();
    tracker.settle(receiver, nowNs);
  }

  /**
   * Gives a topic a newer value.
   *
   * @param payload null for a deletion
   * @param changedNs when the previous value stopped being the latest
   */
  public void update(
      Topic source, long version, byte @Nullable [] payload, long changedNs, long nowNs) {
    if (source.version() > 0) {
      source.latest.version().supersededNs = changedNs;
    }
    int size = payload == null ? 0 : payload.length;
    source.latest =
        new Value(
            new Version(version, changedNs, airtime.fragments(size), airtime.slots(size)), payload);
    source.rate.changedIn(changedNs / airtime.slotNs());
    for (Feed feed : source.feeds) {
      for (Pair interest : feed.audience) {
        ledger.outdate(interest, changedNs, nowNs);
      }
      feed.changed(nowNs);
      ledger.reconsider(feed);
    }
  }

  public void acknowledge(User receiver, Frame.Ack ack, long nowNs) {
    tracker.acknowledge(receiver, ack, nowNs);
  }

  /** Lets time pass: gives up on overdue ACKs and silent receivers. */
  public void advance(long nowNs) {
    tracker.advance(nowNs);
    if (nowNs / airtime.slotNs() == slot) {
      return;
    }
    slot = nowNs / airtime.slotNs();
    for (int left = paused.size(); left > 0; left--) {
      Feed feed = paused.remove();
      if (feed.pausedUntilSlot > slot) {
        paused.add(feed);
      } else if (feed.pausedUntilSlot > 0) {
        feed.pausedUntilSlot = 0;
        ledger.reconsider(feed);
      }
    }
  }

  /** False if {@link #choose} is sure to find nothing. */
  public boolean mayHaveWork(long nowNs) {
    return !policy.isEmpty() || (nowNs >= nextProbeNs && !tracker.toProbe.isEmpty());
  }

  /** When something may next become worth sending, if no update or ACK comes first. */
  public long nextNs() {
    long nextNs =
        Math.min(tracker.nextNs(), tracker.toProbe.isEmpty() ? TimerHeap.NEVER : nextProbeNs);
    return paused.isEmpty() ? nextNs : Math.min(nextNs, (slot + 1) * airtime.slotNs());
  }

  /** Returns the feed to send from now. Follow it with {@link #sent} or {@link #introduced}. */
  public @Nullable Feed choose(long nowNs) {
    advance(nowNs);
    while (probed == null && nowNs >= nextProbeNs && !tracker.toProbe.isEmpty()) {
      probed = beginProbe(tracker.toProbe.remove(), nowNs);
    }
    Feed feed = probed == null ? policy.choose(nowNs) : probed.feed;
    if (feed != null) {
      feed.chooseFragment();
    }
    return feed;
  }

  /** Reports that the chosen packet left as the record {@code number}. */
  public void sent(Feed feed, long number, long nowNs) {
    Version version = feed.version();
    for (int i = 0; i < feed.waiting(); i++) {
      Pair interest = feed.audience.get(i);
      interest.receiver.slots += version.slots / version.fragments / feed.waiting();
      if (!interest.needsIntroduction()
          && (version.fragments == 1 || !interest.pieces().isConfirmed(feed.fragment()))) {
        interest.receiver.packets++;
        tracker.launch(interest, number, nowNs);
      }
    }
    feed.sent(nowNs);
    if (version.fragments == 1) {
      // A repeat so soon would meet the same fate, and the ACK may be about to come.
      feed.pausedUntilSlot = (nowNs + airtime.slotNs() / 2) / airtime.slotNs() + 1;
      paused.add(feed);
    }
    introduced(feed, nowNs);
  }

  /** Reports that the packet was spent on introductions, with no room left for the value. */
  public void introduced(Feed feed, long nowNs) {
    if (probed != null) {
      Version version = feed.version();
      nextProbeNs =
          nowNs + (long) (PROBE_SHARE * airtime.slotNs() * version.slots / version.fragments);
      probed.receiver.reachable = false;
      ledger.review(probed, nowNs);
      probed = null;
    }
  }

  /** Lets a deaf receiver wait for one of its topics, for the length of one packet. */
  private @Nullable Pair beginProbe(User receiver, long nowNs) {
    receiver.awaitsProbe = false;
    tracker.settle(receiver, nowNs);
    List<Pair> interests = receiver.interests;
    for (int i = 0; i < interests.size() && receiver.state == Presence.State.DEAF; i++) {
      Pair interest = interests.get((int) ((receiver.packets + i) % interests.size()));
      if (interest.held < interest.feed.version().number && interest.lacksAPacket()) {
        receiver.reachable = true;
        interest.feed.review(interest, nowNs);
        return interest;
      }
    }
    return null;
  }
}
