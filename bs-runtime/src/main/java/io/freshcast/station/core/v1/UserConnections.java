package io.freshcast.station.core.v1;

import static java.util.Objects.requireNonNull;

import io.freshcast.station.core.state.Attachment;
import io.freshcast.station.core.state.User;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** One user's connections. The connection table changes it. */
final class UserConnections {
  private static final Attachment<User, UserConnections> KEY =
      Attachment.on(User.class, UserConnections::new);

  /** Welcomed but not yet heard from, oldest first. A replayed hello gets no further than this. */
  final List<Connection> pending = new ArrayList<>(0);

  /** The key id of the last connection that was welcomed. */
  int lastKeyId;

  @Nullable Connection live;

  static UserConnections of(User user) {
    return KEY.get(user);
  }

  /** The live connection of a user that is served. */
  static Connection liveOf(User user) {
    return requireNonNull(of(user).live);
  }
}
