package io.freshcast.agent.core.v1;

import io.freshcast.protocol.Mark;
import io.freshcast.protocol.v1.Frame;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Checks a resumed connection. The station takes the agent to hold every value up to its mark, and
 * sends a digest of those. Until that has matched, nothing that the station concludes can be
 * trusted.
 */
final class Resumption {
  /** What a pong shows. */
  enum Verdict {
    UNKNOWN,
    MATCHES,
    DIFFERS
  }

  private final Map<String, Long> digests = new HashMap<>();
  private final boolean resumed;
  private long sum;
  private long lastAnnouncement;

  /** {@code assumed} has the versions that the station should be taking for granted. */
  Resumption(boolean resumed, Map<String, Long> assumed) {
    this.resumed = resumed;
    assumed.forEach((topic, version) -> digests.put(topic, Mark.digestOf(topic, version)));
    sum = digests.values().stream().mapToLong(Long::longValue).sum();
  }

  /** A topic that is announced is assumed no longer. */
  void onAnnounced(String topic, long number) {
    Long digest = digests.remove(topic);
    if (digest != null) {
      sum -= digest;
      lastAnnouncement = Math.max(lastAnnouncement, number);
    }
  }

  /** A pong that an announcement has overtaken speaks of other topics than are assumed here. */
  Verdict check(Frame.@Nullable Checkpoint checkpoint, long number) {
    if (checkpoint == null) {
      return resumed ? Verdict.UNKNOWN : Verdict.MATCHES;
    } else if (number < lastAnnouncement) {
      return Verdict.UNKNOWN;
    }
    return checkpoint.digest() == sum ? Verdict.MATCHES : Verdict.DIFFERS;
  }
}
