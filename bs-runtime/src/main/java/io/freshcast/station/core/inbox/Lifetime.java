package io.freshcast.station.core.inbox;

import io.freshcast.station.core.roster.TopicSettings;
import java.time.Duration;

/**
 * A value's times, in milliseconds on a clock that runs on from one run of the station to the next.
 *
 * @param publishedMs it was published no earlier than this
 * @param ownEndMs when its own expiry interval ends, or {@link TopicSettings#FOR_EVER}
 */
public record Lifetime(long publishedMs, long ownEndMs) {
  /** That of a value from before times were stored. Any rule expires it. */
  public static final Lifetime UNKNOWN =
      new Lifetime(-Offer.Age.UNKNOWN_MS, TopicSettings.FOR_EVER);

  /** A longer interval counts as this, so that every time fits in nanoseconds. */
  private static final long LONGEST_MS = Duration.ofDays(3000).toMillis();

  static Lifetime of(Offer.Age age, long nowMs) {
    return new Lifetime(
        nowMs - Math.min(age.mostMs(), Offer.Age.UNKNOWN_MS),
        age.leftMs() == TopicSettings.FOR_EVER
            ? TopicSettings.FOR_EVER
            : nowMs + Math.min(age.leftMs(), LONGEST_MS));
  }

  /** The shorter of the rule's lifetime and its own counts. */
  long endMs(TopicSettings settings) {
    return settings.lifetimeMs() == TopicSettings.FOR_EVER
        ? ownEndMs
        : Math.min(ownEndMs, publishedMs + settings.lifetimeMs());
  }
}
