package io.freshcast.station.core.state;

import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Keeps who wants which topic, for all users, whether or not they have pairs. */
final class Audiences {
  static final Comparator<User> BY_ID = Comparator.comparingInt(User::id);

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
        byUsers.remove(before.users);
      }
    }
    topic.audience =
        users.isEmpty() ? Audience.NOBODY : byUsers.computeIfAbsent(users, Audience::new);
    if (!users.isEmpty()) {
      topic.placeInAudience = topic.audience.topics.size();
      topic.audience.topics.add(topic);
    }
    before.users.forEach(user -> user.wanted--);
    users.forEach(user -> user.wanted++);
  }

  /** It looks through every audience, so it is for rare events. */
  List<Topic> topicsOf(User user) {
    return byUsers.values().stream()
        .filter(audience -> audience.has(user))
        .flatMap(audience -> audience.topics.stream())
        .toList();
  }
}
