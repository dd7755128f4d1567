package io.freshcast.station.core.session;

import io.freshcast.station.core.link.Address;
import io.freshcast.station.core.roster.UserSettings;
import io.freshcast.station.core.state.User;
import org.jspecify.annotations.Nullable;

/** A user's settings, and how it has been joining. */
public final class UserSession {
  /** The agent at the other end of a connection. */
  public interface Peer {
    Address address();

    /** Whether its device is expected to leave without a word. */
    boolean isBrief();
  }

  /** An evicted agent is back within about one keep-alive, so this many leave room for losses. */
  private static final int QUICK_KEEP_ALIVES = 3;

  private static final int QUICK_EVICTIONS_TO_TELL = 4;

  /**
   * An agent's gaps between hellos grow, each to at most so many times the last. That follows from
   * its backoff and its jitter.
   */
  private static final int HELLO_GAP_GROWTH = 4;

  /** The gaps stop growing at this, on a modem. Over UDP they stop sooner. */
  private static final long LONGEST_HELLO_GAP_NS = 750_000_000_000L;

  /** This covers an agent's first gaps, and a few lost hellos among them. */
  private static final long HELLO_GRACE_NS = 30_000_000_000L;

  private final User user;
  private UserSettings settings;
  private @Nullable Peer live;
  private long joins;

  /** When it was last turned away for lack of room, or null if it has joined since. */
  private @Nullable Long refusedNs;

  /** If it is not turned away again by this time, it has stopped trying. */
  private long retriesUntilNs;

  /** How many joins running have each evicted a connection that was itself new. */
  private int quickEvictions;

  private long quickUntilNs;

  public UserSession(UserSettings settings, User user) {
    this.settings = settings;
    this.user = user;
  }

  public User user() {
    return user;
  }

  public UserSettings settings() {
    return settings;
  }

  /** Takes settings with the same key. */
  public void reconfigure(UserSettings next) {
    settings = next;
  }

  public @Nullable Address address() {
    return live == null ? null : live.address();
  }

  /** Whether it has been turned away for lack of room, and its next hello is not overdue. */
  public boolean isRetrying(long nowNs) {
    return refusedNs != null && nowNs < retriesUntilNs;
  }

  /** It is turned away. Its agent may be quiet for {@code quietNs} before it says hello again. */
  public void onRefused(long quietNs, long nowNs) {
    long lastGapNs = refusedNs == null ? 0 : nowNs - refusedNs;
    long nextGapNs = Math.min(HELLO_GAP_GROWTH * lastGapNs, LONGEST_HELLO_GAP_NS);
    refusedNs = nowNs;
    retriesUntilNs = nowNs + quietNs + nextGapNs + HELLO_GRACE_NS;
  }

  public void endRefusal() {
    refusedNs = null;
  }

  public long joins() {
    return joins;
  }

  /** Whether its connections keep evicting one another, as when two agents share its name. */
  public boolean keepsRejoining(long nowNs) {
    return quickEvictions >= QUICK_EVICTIONS_TO_TELL && nowNs < quickUntilNs;
  }

  public void onJoin(Peer peer, long keepAliveNs, long nowNs) {
    quickEvictions =
        live != null && !live.isBrief() && nowNs < quickUntilNs ? quickEvictions + 1 : 0;
    quickUntilNs = nowNs + QUICK_KEEP_ALIVES * keepAliveNs;
    live = peer;
    joins++;
  }

  public void onLeave() {
    live = null;
  }
}
