package io.freshcast.station.mqtt.broker;

import io.freshcast.input.Printable;
import io.freshcast.input.Quantities;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Predicate;

/** The topics of which the broker cannot tell the latest message. Status names them. */
final class Doubts {
  private final Losses losses;

  /** Topics whose retained message may be older or newer than their last unretained one. */
  private final Set<String> unordered = new TreeSet<>();

  /** Topics whose retained message has neither come nor been shown to be gone. */
  private final Set<String> unconfirmed = new TreeSet<>();

  private boolean hasNewUnconfirmed;
  private boolean hasReplayedAWildcard;

  Doubts(Losses losses) {
    this.losses = losses;
  }

  void doubtOrderIf(boolean unsure, String topic) {
    if (!unsure || !unordered.add(topic)) {
      return;
    } else if (unordered.size() == 1) {
      losses.report(Losses.Kind.ORDER, some(unordered));
    } else {
      losses.revise(Losses.Kind.ORDER, some(unordered));
    }
  }

  /** The doubts of one catch-up are logged and counted as one loss. */
  void onCatchUp() {
    unordered.clear();
  }

  void onUnconfirmed(String topic) {
    hasNewUnconfirmed |= unconfirmed.add(topic);
  }

  void onReplayed(String topic) {
    if (unconfirmed.remove(topic) && unconfirmed.isEmpty()) {
      losses.withdraw(Losses.Kind.UNCONFIRMED);
    }
  }

  /** A check has brought a retained message that a wildcard's replay should have had. */
  void onFoundOnlyByName() {
    losses.showIf(!hasReplayedAWildcard, Losses.Kind.NO_WILDCARD_REPLAY);
  }

  void onWildcardReplay() {
    if (!hasReplayedAWildcard) {
      hasReplayedAWildcard = true;
      losses.withdraw(Losses.Kind.NO_WILDCARD_REPLAY);
    }
  }

  void reportUnconfirmed(Predicate<String> isStillAwaited) {
    unconfirmed.removeIf(isStillAwaited.negate());
    if (hasNewUnconfirmed && !unconfirmed.isEmpty()) {
      losses.report(Losses.Kind.UNCONFIRMED, some(unconfirmed));
    }
    hasNewUnconfirmed = false;
  }

  private static String some(Set<String> topics) {
    String more = " (and " + Quantities.count(topics.size() - 1, "more topic") + ")";
    return Printable.quoted(topics.iterator().next()) + (topics.size() > 1 ? more : "");
  }
}
