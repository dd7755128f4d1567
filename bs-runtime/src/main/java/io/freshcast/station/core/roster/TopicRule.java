package io.freshcast.station.core.roster;

import java.time.Duration;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** What the operator says of the topics that match a filter. A null setting is not given. */
public record TopicRule(
    String match,
    @Nullable Double weight,
    @Nullable Duration expireAfter,
    @Nullable Set<String> ignoredFields) {}
