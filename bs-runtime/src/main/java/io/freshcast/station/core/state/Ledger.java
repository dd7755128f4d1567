package io.freshcast.station.core.state;

import static java.util.Objects.requireNonNull;

import io.freshcast.protocol.Mark;
import io.freshcast.station.core.roster.Profile;
import io.freshcast.station.core.roster.TopicSettings;
import io.freshcast.station.core.timer.TimerHeap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Keeps who wants what and what each user holds, and with it the AoS of each pair, each user and
 * the station. It is the only way to change anything in this package.
 */
public final class Ledger {
  private final AosTally aos = new AosTally();
  private final long slotNs;
  private final Transfer.Factory transfers;
  private final boolean broadcast;
  private final boolean queues;
  private final Consumer<Feed> onFeedChanged;
  private final Accounts accounts = new Accounts();
  private final FeedDeadlines deadlines = new FeedDeadlines();
  private final Audiences audiences = new Audiences();
  private long pairs;
  private int usersMade;
  private long feedsMade;

  /**
   * Starts empty.
   *
   * @param broadcast whether one packet serves all the users of a topic
   * @param queues whether every value waits its turn, where else only the latest is kept
   * @param onFeedChanged is told of a feed that may have become worth sending, or worth more
   */
  public Ledger(
      long slotNs,
      Transfer.Factory transfers,
      boolean broadcast,
      boolean queues,
      Consumer<Feed> onFeedChanged) {
    this.slotNs = slotNs;
    this.transfers = transfers;
    this.broadcast = broadcast;
    this.queues = queues;
    this.onFeedChanged = onFeedChanged;
  }

  /** The AoS of all pairs whose user is online. */
  public AosTally aos() {
    return aos;
  }

  public User addUser(String name, Profile profile) {
    return new User(usersMade++, name, profile);
  }

  public void setProfile(User user, Profile profile) {
    user.profile = profile;
  }

  public void setOldVersion(Topic topic, long version) {
    topic.oldVersion = version;
  }

  public void setSettings(Topic topic, TopicSettings settings) {
    boolean weighsMore = settings.weight() > topic.settings.weight();
    topic.settings = settings;
    if (weighsMore) {
      topic.feeds.forEach(onFeedChanged);
    }
  }

  /** Sets who wants a topic, and returns whether anyone was taken off it. */
  public boolean setAudience(Topic topic, List<User> wanting, long nowNs) {
    return setAudience(
        topic, wanting, pair -> pair.mayHoldAValue() || pair.mayHaveRefusedADeletion(), nowNs);
  }

  /** {@code mustHear} says which of those who are taken off it need a new connection. */
  private boolean setAudience(
      Topic topic, List<User> wanting, Predicate<Pair> mustHear, long nowNs) {
    Audience before = topic.audience;
    audiences.set(topic, wanting);
    Audience after = topic.audience;
    if (after.equals(before)) {
      return false;
    }
    for (Feed feed : topic.feeds) {
      for (Pair pair : feed.copyOfAudience()) {
        if (!after.has(pair.user())) {
          pair.user().withdrawals += mustHear.test(pair) ? 1 : 0;
          close(pair, nowNs);
        }
      }
    }
    topic.feeds.removeIf(feed -> feed.audienceSize() == 0);
    for (User user : new LinkedHashSet<>(wanting)) {
      if (!before.has(user) && !user.summarised) {
        open(user, topic, nowNs);
      }
    }
    return !before.users.stream().allMatch(after::has);
  }

  /**
   * Takes an evicted topic from all its users. One that has refused its deletion for a later value
   * may keep that, since it still wants the topic.
   */
  public void drop(Topic topic, long nowNs) {
    setAudience(topic, List.of(), Pair::mayHoldAValue, nowNs);
  }

  /** The number of pairs of all users. */
  public long pairs() {
    return pairs;
  }

  /** A user's topics, also if it is summarised. */
  public List<Topic> topicsOf(User user) {
    return user.summarised
        ? audiences.topicsOf(user)
        : user.pairs.stream().map(Pair::topic).toList();
  }

  /** Gives up the pairs of a user that is away, and keeps only since when it is out of date. */
  public void summarise(User user, long nowNs) {
    long staleSinceNs = TimerHeap.NEVER;
    while (!user.pairs.isEmpty()) {
      Pair pair = user.pairs.get(user.pairs.size() - 1);
      staleSinceNs = Math.min(staleSinceNs, pair.staleSinceNs);
      close(pair, nowNs);
      if (pair.feed().audienceSize() == 0) {
        pair.topic().feeds.remove(pair.feed());
      }
    }
    user.pairs.trimToSize();
    user.summarised = true;
    user.summaryStaleSinceNs = TimerHeap.NEVER;
    user.aos().count(1, nowNs);
    setSummaryStaleSince(user, staleSinceNs, nowNs);
  }

  /** Gives a summarised user its pairs back, before it joins. */
  public void expand(User user, long nowNs) {
    setSummaryStaleSince(user, TimerHeap.NEVER, nowNs);
    user.aos().count(-1, nowNs);
    user.summarised = false;
    audiences.topicsOf(user).forEach(topic -> open(user, topic, nowNs));
  }

  /** Gives a topic a newer value, or with a null payload deletes it. */
  public void update(
      Topic topic,
      long number,
      byte @Nullable [] payload,
      @Nullable Expiry expiry,
      long changedNs,
      long nowNs) {
    Version version = new Version(number, changedNs, expiry);
    Version previous = topic.latestVersion();
    topic.feeds.forEach(Ledger::endAssumptions);
    boolean wasLatest = !topic.isOutdated();
    topic.change(new Value(version, payload));
    for (int i = 0; i < topic.audience.users.size(); i++) {
      User user = topic.audience.users.get(i);
      user.changes++;
      outdateSummary(user, changedNs, nowNs);
    }
    for (Feed feed : topic.feeds) {
      for (int i = 0; i < feed.audienceSize(); i++) {
        Pair pair = feed.pair(i);

        if (wasLatest) {
          pair.presumption().onChange(previous, changedNs, accounts.of(pair, nowNs));
        }
        startAos(pair, changedNs, nowNs);
      }
      feed.onTopicChanged(nowNs);
      onFeedChanged.accept(feed);
    }
  }

  /** Starts the AoS of a topic's users, although there is no newer value to send them. */
  public void outdate(Topic topic, long changedNs, long nowNs) {
    if (topic.isOutdated()) {
      return;
    }
    topic.latestVersion().onSuperseded(changedNs);
    for (User user : topic.audience.users) {
      outdateSummary(user, changedNs, nowNs);
    }
    for (Feed feed : topic.feeds) {
      for (int i = 0; i < feed.audienceSize(); i++) {
        Pair pair = feed.pair(i);
        pair.presumption().onChange(topic.latestVersion(), changedNs, accounts.of(pair, nowNs));
        startAos(pair, changedNs, nowNs);
      }
    }
  }

  /** When a feed may next give up an outdated version, or {@link TimerHeap#NEVER}. */
  public long nextNs() {
    return deadlines.nextNs();
  }

  /** Lets the feeds move on whose time has come. */
  public void advance(long nowNs) {
    while (deadlines.nextNs() <= nowNs) {
      Feed feed = deadlines.first();
      feed.moveOnIfDue(nowNs);
      onFeedChanged.accept(feed);
    }
  }

  /** Charges a packet of so many slots to those who wait for it. */
  public void onSent(Feed feed, double slots, long nowNs) {
    for (int i = 0; i < feed.waiting(); i++) {
      feed.pair(i).user().slots += slots / feed.waiting();
    }
    feed.topic().onSent(slots * slotNs, nowNs);
    feed.onSent(nowNs);
  }

  /** Takes proof that a user holds a version, and returns whether that is news. */
  public boolean confirm(Pair pair, Version version, long deliveredNs, long nowNs) {
    if (version.number() <= pair.held || pair.closed) {
      return false;
    }
    pair.user().unseen -= pair.held == 0 ? 1 : 0;
    pair.user().waking &= !pair.user().isCaughtUp();
    pair.held = version.number();
    pair.heldCreatedNs = version.createdNs();
    pair.presumption().receive(version, 1, deliveredNs, accounts.of(pair, nowNs));
    setStaleSince(pair, version.supersededNs());
    updateFeed(pair, nowNs);
    return true;
  }

  /** Takes a packet that no ACK will tell of, with the chance that it arrived. */
  public void presume(Pair pair, Version version, double chance, long arrivalNs, long nowNs) {
    if (version.number() > pair.held && !pair.closed && chance > 0) {
      pair.presumption().receive(version, chance, arrivalNs, accounts.of(pair, nowNs));
    }
  }

  /** A new connection may be a new process, so it is taken to hold nothing. */
  public void forgetWhatIsHeld(User user, long nowNs) {
    user.unseen = user.pairs.size();
    user.arrivedNs = nowNs;
    user.assumedDigest = 0;
    user.hasGoal = false;
    for (Pair pair : user.pairs) {
      pair.held = 0;
      pair.assumed = false;
      pair.told = false;
      pair.deferred = false;
      pair.feed().transfer().forget(pair);
      Version likely = pair.presumption().likely();
      if (likely != null) {
        pair.presumption()
            .restart(Math.min(likely.supersededNs(), nowNs), nowNs, accounts.of(pair, nowNs));
      }
      startAos(pair, nowNs, nowNs);
      updateFeed(pair, nowNs);
    }
  }

  /**
   * Takes a new connection to hold the values that have not changed since a version. One that
   * expires is sent again, as the agent cannot tell how long it was stopped.
   *
   * @param waking whether the rest is to go before anyone else's
   */
  public void resume(User user, long upToVersion, boolean waking, long nowNs) {
    user.waking = waking && !user.isCaughtUp();
    for (int i = 0; upToVersion > 0 && i < user.pairs.size(); i++) {
      Pair pair = user.pairs.get(i);
      Version latest = pair.topic().latestVersion();
      if (latest.number() <= upToVersion && (latest.expiry() == null || pair.topic().size() < 0)) {
        pair.assumed = confirm(pair, latest, nowNs, nowNs);
        pair.told = pair.assumed;
        user.assumedDigest += digestOf(pair.topic());
      }
    }
  }

  /** A topic's name and key have been sent to a user. */
  public void onAnnounced(Pair pair) {
    pair.told = true;
  }

  /**
   * Says that a user will leave once it has all that there is now. From now on it is not sent
   * topics that its connection has not needed so far, because it could not leave while one of those
   * is on its way.
   */
  public void setGoal(User user) {
    user.hasGoal = true;
  }

  /** Sets whether a user's AoS counts, and whether it waits for values. */
  public void setStanding(User user, boolean online, boolean served, long nowNs) {
    if (online != user.online) {
      aos.merge(user.aos(), online ? 1 : -1, nowNs);
      user.arrivedNs = nowNs;
    }
    user.online = online;
    user.served = served;
    user.pairs.forEach(pair -> updateFeed(pair, nowNs));
  }

  /** Lets a user that is not served wait for one of its topics, until {@link #endProbe}. */
  public void beginProbe(Pair pair, long nowNs) {
    pair.probed = true;
    pair.feed().onPairChanged(pair, nowNs);
  }

  public void endProbe(Pair pair, long nowNs) {
    pair.probed = false;
    updateFeed(pair, nowNs);
  }

  /** A topic that is about to change has to be announced like any other, unless it is deferred. */
  private static void endAssumptions(Feed feed) {
    for (int i = 0; i < feed.audienceSize(); i++) {
      Pair pair = feed.pair(i);
      if (pair.assumed && pair.user().hasGoal) {
        pair.deferred = true;
      } else if (pair.assumed) {
        pair.assumed = false;
        pair.held = 0;
        pair.user().unseen++;
        pair.user().assumedDigest -= digestOf(feed.topic());
      }
    }
  }

  private static long digestOf(Topic topic) {
    return topic.size() < 0 ? 0 : Mark.digestOf(topic.name(), topic.version());
  }

  private static void setSummaryStaleSince(User user, long sinceNs, long nowNs) {
    long beforeNs = user.summaryStaleSinceNs;
    user.aos().move(1, beforeNs, sinceNs, nowNs, nowNs);
    user.aos()
        .countStale((sinceNs == TimerHeap.NEVER ? 0 : 1) - (beforeNs == TimerHeap.NEVER ? 0 : 1));
    user.summaryStaleSinceNs = sinceNs;
  }

  private void open(User user, Topic topic, long nowNs) {
    if (topic.feeds.isEmpty() || !broadcast) {
      topic.feeds.add(new Feed(feedsMade++, topic, queues, transfers, deadlines));
    }
    Pair pair = new Pair(user, topic.feeds.get(topic.feeds.size() - 1), nowNs);
    pair.placeInUser = pair.user().pairs.size();
    pair.user().pairs.add(pair);
    pair.feed().add(pair);
    count(pair, 1, nowNs);
    startAos(pair, nowNs, nowNs);
    updateFeed(pair, nowNs);
  }

  private void close(Pair pair, long nowNs) {
    moveAosStart(pair, TimerHeap.NEVER, nowNs, nowNs);
    count(pair, -1, nowNs);
    pair.closed = true;
    updateFeed(pair, nowNs);
    pair.feed().remove(pair);
    List<Pair> siblings = pair.user().pairs;
    Pair last = siblings.get(siblings.size() - 1);
    last.placeInUser = pair.placeInUser;
    siblings.set(last.placeInUser, last);
    siblings.remove(siblings.size() - 1);
  }

  private void updateFeed(Pair pair, long nowNs) {
    pair.feed().onPairChanged(pair, nowNs);
    onFeedChanged.accept(pair.feed());
  }

  private void count(Pair pair, int more, long nowNs) {
    pairs += more;
    pair.user().unseen += pair.held == 0 ? more : 0;
    pair.user().aos().count(more, nowNs);
    if (pair.user().online) {
      aos.count(more, nowNs);
    }
  }

  /** Starts a pair's AoS, unless it is running already. */
  private void startAos(Pair pair, long changedNs, long nowNs) {
    if (pair.staleSinceNs == TimerHeap.NEVER
        && (pair.held < pair.topic().version() || pair.topic().isOutdated())) {
      moveAosStart(pair, changedNs, changedNs, nowNs);
    }
  }

  private void moveAosStart(Pair pair, long staleSinceNs, long asOfNs, long nowNs) {
    pair.presumption().restart(staleSinceNs, asOfNs, accounts.of(pair, nowNs));
    setStaleSince(pair, staleSinceNs);
  }

  private void setStaleSince(Pair pair, long staleSinceNs) {
    int more =
        (staleSinceNs == TimerHeap.NEVER ? 0 : 1) - (pair.staleSinceNs == TimerHeap.NEVER ? 0 : 1);
    pair.user().aos().countStale(more);
    if (pair.user().online) {
      aos.countStale(more);
    }
    pair.staleSinceNs = staleSinceNs;
  }

  /** The tallies of one pair's user and of the station. One instance serves for all in turn. */
  private final class Accounts implements Presumption.Account {
    private @Nullable User user;
    private long nowNs;

    Accounts of(Pair pair, long atNs) {
      user = pair.user();
      nowNs = atNs;
      return this;
    }

    @Override
    public void move(double weight, long fromNs, long toNs, long asOfNs) {
      requireNonNull(user).aos().move(weight, fromNs, toNs, asOfNs, nowNs);
      if (user.online) {
        aos.move(weight, fromNs, toNs, asOfNs, nowNs);
      }
    }
  }

  private void outdateSummary(User user, long changedNs, long nowNs) {
    if (user.summarised && user.summaryStaleSinceNs == TimerHeap.NEVER) {
      setSummaryStaleSince(user, changedNs, nowNs);
    }
  }
}
