package io.freshcast.station.core.state;

import io.freshcast.station.core.timer.TimerHeap;

/** One user and one topic that it wants: the unit for which AoS is kept. */
public final class Pair extends Attachment.Host {

  // The feed writes these.
  int placeInFeed;
  boolean countedAsServed;

  // The ledger writes these.
  int placeInUser;
  boolean closed;
  boolean probed;
  long held;

  /** Its user has resumed, and is taken to hold the latest value without having been sent it. */
  boolean assumed;

  /** Its connection may know of the topic: that was announced to it, or assumed. */
  boolean told;

  /**
   * It has been new or changed since its user set its goal, and is left for the next connection.
   */
  boolean deferred;

  long heldCreatedNs;
  long staleSinceNs = TimerHeap.NEVER;

  private final Presumption presumption = new Presumption();
  private final User user;
  private final Feed feed;
  private final long firstVersion;
  final long openedNs;

  Pair(User user, Feed feed, long nowNs) {
    this.user = user;
    this.feed = feed;
    heldCreatedNs = nowNs;
    openedNs = nowNs;
    deferred = user.hasGoal;
    firstVersion = feed.topic().version();
  }

  public User user() {
    return user;
  }

  public Feed feed() {
    return feed;
  }

  public Topic topic() {
    return feed.topic();
  }

  /** How much its AoS counts. */
  public double weight() {
    return user.profile.weight() * topic().settings.weight() * feed.transfer().weightFor(this);
  }

  /** Whether a device that has woken cannot go back to sleep without it. */
  public boolean keepsAwake() {
    return user.waking && held == 0;
  }

  /** Whether the topic has had no news since the user came online, or began to want it. */
  public boolean lacksOnlyOldNews() {
    Version latest = topic().latestVersion();
    return latest.number() <= Math.max(firstVersion, topic().oldVersion)
        || latest.createdNs() < user.arrivedNs;
  }

  /** The newest version confirmed on this connection, or 0. */
  public long heldVersion() {
    return held;
  }

  public long heldCreatedNs() {
    return heldCreatedNs;
  }

  /** What it probably holds. Only the ledger may change this. */
  public Presumption presumption() {
    return presumption;
  }

  /**
   * Where its AoS starts by what it has confirmed, or {@link TimerHeap#NEVER} if it is up to date.
   */
  public long staleSinceNs() {
    return staleSinceNs;
  }

  public long aosNs(long nowNs) {
    return staleSinceNs > nowNs ? 0 : nowNs - staleSinceNs;
  }

  /** Whether the user wants the topic no longer. */
  public boolean isClosed() {
    return closed;
  }

  public boolean isDeferred() {
    return deferred;
  }

  /**
   * Whether its connection would keep a value if the pair were closed now, with no way to find out.
   */
  public boolean mayHoldAValue() {
    return told && !isSettledDeletion();
  }

  /** A deletion from an earlier run may be older than a value that the user holds. */
  boolean mayHaveRefusedADeletion() {
    return told && topic().version() <= topic().oldVersion;
  }

  /** Whether the value is deleted, and the user knows. */
  public boolean isSettledDeletion() {
    return topic().size() < 0 && staleSinceNs == TimerHeap.NEVER;
  }

  /**
   * Whether its user began to be served, or to want the topic, when a version was already outdated.
   */
  public boolean cameAfterTheEndOf(Version version) {
    return !probed
        && version.number() < topic().version()
        && (version.number() < firstVersion || user.arrivedNs > version.supersededNs());
  }

  boolean isServed() {
    return !closed && !deferred && (user.served || probed);
  }

  /** Whether it lacks this version, and can be sent it. */
  boolean waitsFor(Version version) {
    return isServed() && held < version.number();
  }
}
