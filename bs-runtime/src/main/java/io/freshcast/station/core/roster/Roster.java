package io.freshcast.station.core.roster;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/** The users, by name and by topic. It never changes, so any thread may read it. */
public final class Roster {
  public static final int MAX_USERS = 100_000;

  private final List<UserSettings> users;
  private final Map<String, UserSettings> byName = new HashMap<>();
  private final FilterTree<UserSettings> byFilter = new FilterTree<>();

  public Roster(List<UserSettings> users) {
    this.users = List.copyOf(users);
    for (UserSettings user : users) {
      byName.put(user.name(), user);
      user.topics().forEach(filter -> byFilter.add(filter, user));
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
    return byFilter.match(topic);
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
