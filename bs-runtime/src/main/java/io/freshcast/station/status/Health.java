package io.freshcast.station.status;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The state of what lies outside the core. A problem is null when there is none.
 *
 * @param notices other things that an operator should be told
 */
public record Health(
    @Nullable String brokerProblem,
    @Nullable String storeProblem,
    int topics,
    long storedBytes,
    List<String> notices) {}
