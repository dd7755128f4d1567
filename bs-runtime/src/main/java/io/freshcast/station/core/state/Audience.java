package io.freshcast.station.core.state;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;

/**
 * The users who want a topic. Topics with the same users share one, so it costs a topic nothing.
 */
final class Audience {
  static final Audience NOBODY = new Audience(List.of());

  /** In ascending order of their ids. */
  final List<User> users;

  final List<Topic> topics = new ArrayList<>(1);

  Audience(List<User> users) {
    this.users = users;
  }

  boolean has(User user) {
    return Collections.binarySearch(users, user, Audiences.BY_ID) >= 0;
  }
}
