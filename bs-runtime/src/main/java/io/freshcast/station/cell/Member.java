package io.freshcast.station.cell;

import io.freshcast.station.config.User;
import io.freshcast.station.schedule.Receiver;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A user of a running station, with its connections. */
public final class Member {
  final Receiver receiver;

  /** Welcomed but not yet heard from, oldest first. A replayed hello gets no further than this. */
  final List<Connection> pending = new ArrayList<>(0);

  User user;
  @Nullable Connection live;
  long joins;

  /** The lane of the last connection that was welcomed. */
  int lastLane;

  Member(User user, Receiver receiver) {
    this.user = user;
    this.receiver = receiver;
  }

  public Receiver receiver() {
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
}
