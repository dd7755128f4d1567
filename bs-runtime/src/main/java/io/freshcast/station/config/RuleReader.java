package io.freshcast.station.config;

import io.freshcast.input.BadInput;
import io.freshcast.input.Printable;
import io.freshcast.input.Quantities;
import io.freshcast.station.core.roster.TopicRule;
import io.freshcast.station.core.roster.TopicRules;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.TreeSet;

/** Reads the rules for topics. */
final class RuleReader {
  private static final int MAX_RULES = 100_000;

  private RuleReader() {}

  static TopicRules read(Section root) {
    List<TopicRule> rules = root.sections("topics").map(RuleReader::rule).toList();
    if (rules.size() > MAX_RULES) {
      throw root.error("topics", "more than the limit of " + MAX_RULES + " rules");
    }
    return new TopicRules(rules);
  }

  private static TopicRule rule(Section entry) {
    String match = entry.required("match", UserReader::filter);
    Double weight = entry.optional("weight", Config::weight);
    Duration lifetime = entry.optional("expire-after", RuleReader::lifetime);
    List<String> fields = entry.list("ignore-fields", RuleReader::field);
    entry.finish();
    if (weight == null && lifetime == null && !entry.has("ignore-fields")) {
      throw entry.error(
          "match", "the rule sets nothing; give weight, expire-after or ignore-fields");
    }
    return new TopicRule(
        match,
        weight,
        lifetime,
        entry.has("ignore-fields") ? Collections.unmodifiableSet(new TreeSet<>(fields)) : null);
  }

  private static Duration lifetime(String text) {
    return text.strip().equalsIgnoreCase("never")
        ? TopicRules.NEVER
        : Section.within(Quantities::duration, "100ms", "8760h").apply(text);
  }

  private static String field(String path) {
    if (path.isEmpty() || path.startsWith(".") || path.endsWith(".") || path.contains("..")) {
      throw new BadInput(
          Printable.quoted(path) + " is not a field's name, or a path such as update.state");
    } else if (path.contains(",")) {
      throw new BadInput(Printable.quoted(path) + " looks like a list; write that as [a, b]");
    }
    return path;
  }
}
