package io.freshcast.station.cli;

import io.freshcast.input.Printable;
import io.freshcast.input.Quantities;
import io.freshcast.station.config.UserList;
import io.freshcast.station.core.roster.Roster;
import io.freshcast.station.core.roster.TopicRule;
import io.freshcast.station.core.roster.TopicRules;
import io.freshcast.station.core.roster.UserSettings;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The rules for topics, for a terminal. */
final class RulesText {
  private RulesText() {}

  static String all(TopicRules rules) {
    Columns table = new Columns("<MATCH", "WEIGHT", "EXPIRE AFTER", "<IGNORE FIELDS");
    for (TopicRule rule : rules.list()) {
      table.add(
          UserList.scalar(rule.match()),
          rule.weight() == null ? "-" : Quantities.plain(rule.weight()),
          rule.expireAfter() == null ? "-" : lifetime(rule.expireAfter()),
          rule.ignoredFields() == null ? "-" : fields(rule.ignoredFields()));
    }
    return table.toString();
  }

  /** What one topic gets, from which rule, and who gets it. */
  static String of(String topic, Roster roster) {
    List<TopicRule> matching = roster.rules().matching(topic);
    List<String> users =
        roster.wanting(topic).stream().map(UserSettings::name).distinct().sorted().toList();
    return Stream.of(
            "topic: " + topic,
            "weight: " + first(matching, TopicRule::weight, Quantities::plain, "1"),
            "expire-after: "
                + first(matching, TopicRule::expireAfter, RulesText::lifetime, "never"),
            "ignore-fields: "
                + first(matching, TopicRule::ignoredFields, RulesText::fields, "(none)"),
            "users: " + (users.isEmpty() ? "(none)" : String.join(", ", users)))
        .map(line -> Printable.of(line) + "\n")
        .collect(Collectors.joining());
  }

  private static <T> String first(
      List<TopicRule> rules,
      Function<TopicRule, @Nullable T> setting,
      Function<T, String> text,
      String otherwise) {
    for (TopicRule rule : rules) {
      T value = setting.apply(rule);
      if (value != null) {
        return text.apply(value) + ", by the rule " + UserList.scalar(rule.match());
      }
    }
    return otherwise;
  }

  private static String lifetime(Duration lifetime) {
    if (lifetime.equals(TopicRules.NEVER)) {
      return "never";
    }
    return lifetime.equals(Duration.ofHours(lifetime.toHours()))
        ? lifetime.toHours() + "h"
        : Quantities.durationText(lifetime);
  }

  private static String fields(Set<String> fields) {
    return "[" + String.join(", ", fields) + "]";
  }
}
