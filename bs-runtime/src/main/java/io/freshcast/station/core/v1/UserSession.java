package io.freshcast.station.core.v1;

import static java.util.Objects.requireNonNull;

import io.freshcast.station.core.link.Address;
import io.freshcast.station.core.roster.UserSettings;
import io.freshcast.station.core.state.Attachment;
import io.freshcast.station.core.state.User;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A user's settings and its connections. The connection table changes it. */
public final class UserSession {
  private static final Attachment<User, UserSession> KEY = Attachment.on(User.class);

  /** An evicted agent is back within about one keep-alive, so this many leave room for losses. */
  private static final int QUICK_KEEP_ALIVES = 3;

  private static final int QUICK_EVICTIONS_TO_TELL = 4;

  /** Welcomed but not yet heard from, oldest first. A replayed hello gets no further than this. */
  final List<Connection> pending = new ArrayList<>(0);

  /** The key id of the last connection that was welcomed. */
  int lastKeyId;

  private final User user;
  private UserSettings settings;
  private @Nullable Connection live;
  private long joins;

  /** How many joins running have each evicted a connection that was itself new. */
  private int quickEvictions;

  private long quickUntilNs;

  private UserSession(UserSettings settings, User user) {
    this.settings = settings;
    this.user = user;
  }

  public static UserSession open(UserSettings settings, User user) {
    return KEY.set(user, new UserSession(settings, user));
  }

  /** The live connection of a user that is served. */
  static Connection connectionOf(User user) {
    return requireNonNull(KEY.get(user).live);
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
    return live == null ? null : live.address;
  }

  public long joins() {
    return joins;
  }

  /** Whether its connections keep evicting one another, as when two agents share its name. */
  public boolean keepsRejoining(long nowNs) {
    return quickEvictions >= QUICK_EVICTIONS_TO_TELL && nowNs < quickUntilNs;
  }

  @Nullable Connection live() {
    return live;
  }

  void onJoin(Connection connection, long nowNs) {
    quickEvictions =
        live != null && !live.isBrief() && nowNs < quickUntilNs ? quickEvictions + 1 : 0;
    quickUntilNs = nowNs + QUICK_KEEP_ALIVES * connection.keepAliveNs;
    live = connection;
    joins++;
  }

  void onLeave() {
    live = null;
  }
}
