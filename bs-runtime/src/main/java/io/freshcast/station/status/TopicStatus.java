package io.freshcast.station.status;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One of the topics that take the most air.
 *
 * @param airShare its share of the time over about the last half minute, repeats included
 * @param bytes −1 if the value was deleted
 * @param aosSeconds the mean over its users that are online, now
 * @param expireAfterSeconds null if no rule gives it a lifetime
 * @param rules the filters of the rules that apply to it
 */
public record TopicStatus(
    String topic,
    double airShare,
    double changesPerSecond,
    int bytes,
    int users,
    double aosSeconds,
    double weight,
    @Nullable Double expireAfterSeconds,
    List<String> ignoredFields,
    List<String> rules) {}
