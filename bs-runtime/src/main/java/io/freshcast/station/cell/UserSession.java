package io.freshcast.station.cell;

import io.freshcast.station.config.UserSettings;
import io.freshcast.station.schedule.User;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A user of a running station, with its connections. */
public final class UserSession {
  /** An evicted agent is back within about one keep-alive, so this many leave room for losses. */
  private static final int QUICK_KEEP_ALIVES = 3;

  private static final int QUICK_EVICTIONS_TO_TELL = 4;

  final User receiver;

  /** Welcomed but not yet heard from, oldest first. A replayed hello gets no further than this. */
  final List<Connection> pending = new ArrayList<>(0);

  UserSettings user;
  @Nullable Connection live;

  /** The key id of the last connection that was welcomed. */
  int lastKeyId;

  private long joins;

  /** How many joins running have each evicted a connection that was itself new. */
  private int quickEvictions;

  private long quickUntilNs;

  UserSession(UserSettings user, User receiver) {
    this.user = user;
    this.receiver = receiver;
  }

  public User receiver() {
    return receiver;
  }

  public List<String> filters() {
    return user.topics();
  }

  public @Nullable InetSocketAddress address() {
    return live == null ? null : live.address;
  }

  public long joins() {
    return joins;
  }

  /** Whether its connections keep evicting one another, as when two agents share its name. */
  public boolean keepsRejoining(long nowNs) {
    return quickEvictions >= QUICK_EVICTIONS_TO_TELL && nowNs < quickUntilNs;
  }

  void join(Connection connection, long nowNs) {
    quickEvictions = live != null && nowNs < quickUntilNs ? quickEvictions + 1 : 0;
    quickUntilNs = nowNs + QUICK_KEEP_ALIVES * connection.keepAliveNs;
    live = connection;
    joins++;
  }
}
