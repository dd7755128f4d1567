package io.freshcast.station.core.state;

import static java.util.Objects.requireNonNullElse;

import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Keeps who wants which topic, for all users, whether or not they have pairs. */
final class Audiences {
  static final Comparator<User> BY_ID = Comparator.comparingInt(User::id);

  /** A user in more audiences than this keeps no list of them, so that it takes little memory. */
  private static final int MOST_LISTED = 16;

  private final Map<List<User>, Audience> byUsers = new LinkedHashMap<>();

  /** Sets the users who want a topic. One may be given more than once. */
  void set(Topic topic, List<User> wanting) {
    List<User> users = wanting.stream().sorted(BY_ID).distinct().toList();
    Audience before = topic.audience;
    if (users.equals(before.users)) {
      return;
    }
    if (!before.users.isEmpty()) {
      Topic last = before.topics.remove(before.topics.size() - 1);
      if (!last.equals(topic)) {
        last.placeInAudience = topic.placeInAudience;
        before.topics.set(last.placeInAudience, last);
      } else if (before.topics.isEmpty()) {
        close(before);
      }
    }
    topic.audience =
        users.isEmpty() ? Audience.NOBODY : byUsers.computeIfAbsent(users, Audiences::open);
    if (!users.isEmpty()) {
      topic.placeInAudience = topic.audience.topics.size();
      topic.audience.topics.add(topic);
    }
    before.users.forEach(user -> user.wanted--);
    users.forEach(user -> user.wanted++);
  }

  /** For a user that keeps no list of its audiences, it looks through all. */
  List<Topic> topicsOf(User user) {
    return requireNonNullElse(user.audiences, byUsers.values()).stream()
        .filter(audience -> audience.has(user))
        .flatMap(audience -> audience.topics.stream())
        .toList();
  }

  private static Audience open(List<User> users) {
    Audience audience = new Audience(users);
    for (User user : users) {
      if (user.audiences != null && user.audiences.size() < MOST_LISTED) {
        user.audiences.add(audience);
      } else {
        user.audiences = null;
      }
    }
    return audience;
  }

  private void close(Audience audience) {
    byUsers.remove(audience.users);
    for (User user : audience.users) {
      if (user.audiences != null) {
        user.audiences.remove(audience);
      }
    }
  }
}
