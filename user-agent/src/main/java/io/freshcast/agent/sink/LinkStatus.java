package io.freshcast.agent.sink;

import java.time.Duration;
import java.time.Instant;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * How an agent stands with its station.
 *
 * @param currentNanoTime the last {@link System#nanoTime} at which it is known to have held the
 *     latest of all its topics, or null if there is none
 */
public record LinkStatus(boolean connected, @Nullable Long currentNanoTime) {
  public static final LinkStatus NEW = new LinkStatus(false, null);

  public Optional<Duration> sinceCurrent() {
    return Optional.ofNullable(currentNanoTime)
        .map(then -> Duration.ofNanos(System.nanoTime() - then));
  }

  /** It is worked out from the time of day now, so it follows a clock that has been set. */
  public Optional<Instant> currentAt() {
    Instant now = Instant.now();
    return sinceCurrent().map(now::minus);
  }

  String json() {
    return "{\"connected\":%b,\"current_at\":%s}"
        .formatted(
            connected,
            currentAt()
                .map(
                    at ->
                        '"' + at.truncatedTo(java.time.temporal.ChronoUnit.MILLIS).toString() + '"')
                .orElse("null"));
  }
}
