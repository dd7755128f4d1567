package io.freshcast.station.status;

import io.freshcast.station.core.observe.Counters;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The state of what lies outside the core. A problem is null when there is none.
 *
 * @param refusals the topics whose last update was refused
 * @param notices other things that an operator should be told
 */
public record Health(
    @Nullable String brokerProblem,
    @Nullable String storeProblem,
    int topics,
    long storedBytes,
    Map<String, Counters.Refusal> refusals,
    List<String> notices) {}
