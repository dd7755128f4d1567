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

  private final User user;
  private UserSettings settings;
  private @Nullable Peer live;
  private long joins;
  private boolean turnedAway;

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

  /** Whether it cannot be connected, because there is no room for its pairs. */
  public boolean isTurnedAway() {
    return turnedAway;
  }

  public void setTurnedAway(boolean next) {
    turnedAway = next;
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
