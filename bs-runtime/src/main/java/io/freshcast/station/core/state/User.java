package io.freshcast.station.core.state;

import io.freshcast.station.core.roster.Profile;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A user: the topics that it wants, and how far behind it is on them. */
public final class User extends Attachment.Host {
  final ArrayList<Pair> pairs = new ArrayList<>(1);

  // The audiences write these.
  int wanted;

  /** The audiences that it is in, or null once it has been in too many to list. */
  @Nullable List<Audience> audiences = new ArrayList<>(0);

  // The ledger writes these.
  boolean summarised;
  long summaryStaleSinceNs;
  Profile profile;
  boolean online;
  boolean served;
  boolean waking;
  boolean hasGoal;
  int unseen;
  int withdrawals;
  long changes;
  long arrivedNs;
  long assumedDigest;
  double slots;

  private final int id;
  private final String name;
  private final AosTally aos = new AosTally();
  private final PairSearch forLacking = new PairSearch();
  private final PairSearch forRefused = new PairSearch();

  User(int id, String name, Profile profile) {
    this.id = id;
    this.name = name;
    this.profile = profile;
  }

  /** Users are numbered from 0 in the order in which they were added. */
  public int id() {
    return id;
  }

  public String name() {
    return name;
  }

  public Profile profile() {
    return profile;
  }

  /** Whether its AoS counts towards the station's. */
  public boolean isOnline() {
    return online;
  }

  /** Whether it waits for the values that it lacks. */
  public boolean isServed() {
    return served;
  }

  /** Whether this connection has confirmed some version of each of its topics. */
  public boolean isCaughtUp() {
    return unseen == 0;
  }

  /** The same for the topics that it had at a time. Newer ones may never stop coming. */
  public boolean hasSeenAllOf(long timeNs) {
    return isCaughtUp() || !forLacking.anyMatch(pairs, pair -> isUnseen(pair, timeNs));
  }

  /** Whether it has confirmed, of each topic, what was the latest at a time or something newer. */
  public boolean hasAllUpTo(long timeNs) {
    return (isCaughtUp() && aos.stale() == 0)
        || !forLacking.anyMatch(pairs, pair -> isUnseen(pair, timeNs) || wasStale(pair, timeNs));
  }

  /** Whether the station has refused the last update of one of its topics. */
  public boolean hasARefusedTopic() {
    return aos.stale() > 0 && forRefused.anyMatch(pairs, pair -> pair.topic().isOutdated());
  }

  /** A version up to which it lacks no topic's latest. */
  public long completeUpTo() {
    long highest = 0;
    long lowestLacking = Long.MAX_VALUE;
    for (Pair pair : pairs) {
      long latest = pair.topic().version();
      highest = Math.max(highest, latest);
      lowestLacking = pair.held < latest ? Math.min(lowestLacking, latest) : lowestLacking;
    }
    return Math.min(highest, lowestLacking - 1);
  }

  /** The digest of the values that it is taken to hold from before its connection. */
  public long assumedDigest() {
    return assumedDigest;
  }

  /** How many topics have been taken from it while it may have held their values. */
  public int withdrawals() {
    return withdrawals;
  }

  /** How often its topics have changed. */
  public long changes() {
    return changes;
  }

  /** Whether it is online, and has confirmed the latest of all its topics. */
  public boolean isInSync() {
    return online && aos.stale() == 0;
  }

  public int topics() {
    return wanted;
  }

  /**
   * Whether it has no pairs, because it is away and they would take too much room. Its {@link #aos}
   * is then that of its stalest topic.
   */
  public boolean isSummarised() {
    return summarised;
  }

  /** An upper bound of a summarised user's AoS on any of its topics. */
  public long summaryAosNs(long nowNs) {
    return Math.max(0, nowNs - summaryStaleSinceNs);
  }

  public List<Pair> pairs() {
    return Collections.unmodifiableList(pairs);
  }

  public AosTally aos() {
    return aos;
  }

  /** The airtime of the packets that it waited for. A shared packet is split. */
  public double slots() {
    return slots;
  }

  /** Whether a pair was there at a time, and this connection has confirmed no version of it. */
  private static boolean isUnseen(Pair pair, long timeNs) {
    return !pair.deferred && pair.held == 0 && pair.openedNs <= timeNs;
  }

  /** Whether a pair has been out of date since a time, or for longer. */
  private static boolean wasStale(Pair pair, long timeNs) {
    return !pair.deferred && pair.staleSinceNs <= timeNs;
  }
}
