package io.freshcast.station.core.roster;

import static java.util.Objects.requireNonNullElse;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;

/**
 * What the rules come to for one topic.
 *
 * @param lifetimeMs how long a value lasts, or {@link #FOR_EVER}
 * @param ignoredFields dotted paths of JSON fields
 * @param rules the filters of the rules that gave any of this
 */
public record TopicSettings(
    double weight, long lifetimeMs, Set<String> ignoredFields, List<String> rules) {
  public static final long FOR_EVER = Long.MAX_VALUE;
  public static final TopicSettings DEFAULT = new TopicSettings(1, FOR_EVER, Set.of(), List.of());

  /** For each setting, the first rule that gives it counts. */
  static TopicSettings of(List<TopicRule> matching) {
    Double weight = null;
    Duration lifetime = null;
    Set<String> fields = null;
    List<String> used = new ArrayList<>();
    for (TopicRule rule : matching) {
      if ((weight == null && rule.weight() != null)
          || (lifetime == null && rule.expireAfter() != null)
          || (fields == null && rule.ignoredFields() != null)) {
        used.add(rule.match());
      }
      weight = weight != null ? weight : rule.weight();
      lifetime = lifetime != null ? lifetime : rule.expireAfter();
      fields = fields != null ? fields : rule.ignoredFields();
    }
    return new TopicSettings(
        requireNonNullElse(weight, 1.0),
        lifetime == null || lifetime.equals(TopicRules.NEVER) ? FOR_EVER : lifetime.toMillis(),
        requireNonNullElse(fields, Set.of()),
        List.copyOf(used));
  }
}
