package io.freshcast.station.core.roster;

import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * The users, by name and by topic, and the rules for topics. It never changes, so any thread may
 * read it.
 */
public final class Roster {
  public static final int MAX_USERS = 100_000;

  private final List<UserSettings> users;
  private final Map<String, UserSettings> byName = new HashMap<>();
  private final FilterTree<UserSettings> byFilter = new FilterTree<>();

  private final FilterTree<String> excluders = new FilterTree<>();
  private final TopicRules rules;
  private final @Nullable StatusTopics statusTopics;

  public Roster(List<UserSettings> users) {
    this(users, TopicRules.NONE, null);
  }

  public Roster(List<UserSettings> users, TopicRules rules, @Nullable StatusTopics statusTopics) {
    this.rules = rules;
    this.statusTopics = statusTopics;
    this.users = List.copyOf(users);
    for (UserSettings user : users) {
      byName.put(user.name(), user);
      user.topics().forEach(filter -> byFilter.add(filter, user));
      user.exclude().forEach(filter -> excluders.add(filter, user.name()));
    }
  }

  public List<UserSettings> users() {
    return users;
  }

  public @Nullable UserSettings named(String name) {
    return byName.get(name);
  }

  /** The users of a topic. One whose filters overlap comes more than once. */
  public List<UserSettings> wanting(String topic) {
    List<UserSettings> found = byFilter.match(topic);
    if (isStatus(topic)) {
      found.clear();
    } else if (!excluders.isEmpty()) {
      Set<String> excluded = new HashSet<>(excluders.match(topic));
      found.removeIf(user -> excluded.contains(user.name()));
    }
    return found;
  }

  public TopicRules rules() {
    return rules;
  }

  public @Nullable StatusTopics statusTopics() {
    return statusTopics;
  }

  public boolean isStatus(String topic) {
    return statusTopics != null && statusTopics.contains(topic);
  }

  /** Whether some user may want a topic that an earlier roster's exclusions kept from all. */
  public boolean lifts(Roster earlier) {
    return !earlier.excluders.isEmpty()
        && !users.stream()
            .allMatch(
                user -> {
                  UserSettings before = earlier.named(user.name());
                  return before != null
                      && before.topics().equals(user.topics())
                      && user.exclude().containsAll(before.exclude());
                });
  }

  /** The filters that cover all that is wanted, with none that another covers. */
  public Set<String> filters() {
    Set<String> filters = new TreeSet<>();
    users.forEach(user -> filters.addAll(user.topics()));
    FilterTree<String> tree = new FilterTree<>();
    filters.forEach(filter -> tree.add(filter, filter));
    filters.removeIf(filter -> tree.match(filter).size() > 1);
    return filters;
  }
}
