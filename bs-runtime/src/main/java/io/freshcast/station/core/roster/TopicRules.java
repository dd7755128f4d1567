package io.freshcast.station.core.roster;

import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.IntStream;

/** The rules, in the order of the file. Any thread may read them. */
public final class TopicRules {
  public static final TopicRules NONE = new TopicRules(List.of());

  /** The {@code expire-after} that exempts topics from a later rule. */
  public static final Duration NEVER = Duration.ofNanos(Long.MAX_VALUE);

  private static final int MOST_SHARED = 10_000;

  private final List<TopicRule> rules;
  private final FilterTree<Integer> places = new FilterTree<>();
  private final boolean ignoresFields;

  /** Topics with the same rules share their settings. */
  private final Map<List<Integer>, TopicSettings> shared = new ConcurrentHashMap<>();

  public TopicRules(List<TopicRule> rules) {
    this.rules = List.copyOf(rules);
    IntStream.range(0, rules.size()).forEach(place -> places.add(rules.get(place).match(), place));
    ignoresFields = rules.stream().anyMatch(rule -> rule.ignoredFields() != null);
  }

  public List<TopicRule> list() {
    return rules;
  }

  public boolean ignoresFields() {
    return ignoresFields;
  }

  /** The rules that match a topic, in order. */
  public List<TopicRule> matching(String topic) {
    return places.match(topic).stream().sorted().map(rules::get).toList();
  }

  public TopicSettings of(String topic) {
    List<Integer> matching = rules.isEmpty() ? List.of() : places.match(topic);
    if (matching.isEmpty()) {
      return TopicSettings.DEFAULT;
    } else if (shared.size() > MOST_SHARED) {
      shared.clear();
    }
    Collections.sort(matching);
    return shared.computeIfAbsent(
        matching, all -> TopicSettings.of(all.stream().map(rules::get).toList()));
  }
}
