package io.freshcast.station.mqtt.broker;

import io.freshcast.station.config.Config;
import io.freshcast.station.core.inbox.Inbox;
import io.freshcast.station.core.inbox.PublishHistory;
import io.freshcast.station.mqtt.Publish;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/**
 * Makes up for the retain flag, which live messages lack where there are no {@link Labels}. It has
 * each topic checked once, to learn whether that is retained.
 */
final class MissingFlags {
  private final Inbox inbox;
  private final Set<String> checked = new HashSet<>();

  /** These wait for the present catch-up to end, which new topics would otherwise prolong. */
  private final List<String> toCheck = new ArrayList<>();

  MissingFlags(Inbox inbox) {
    this.inbox = inbox;
  }

  /** An empty message is taken to delete what was retained. */
  Publish withRetainFlag(Publish publish) {
    byte[] payload = publish.payload();
    return payload != null && payload.length == 0 && isRetained(publish.topic())
        ? new Publish(
            publish.topic(), payload, publish.qos(), publish.id(), true, publish.duplicate())
        : publish;
  }

  void checkOnce(Publish update) {
    PublishHistory history = inbox.history(update.topic());
    if (update.deletes() || checked.size() > Config.MAX_TOPICS) {
      checked.remove(update.topic());
    } else if (history != null
        && history.retained() == PublishHistory.NOTHING
        && checked.add(update.topic())) {
      toCheck.add(update.topic());
    }
  }

  boolean hasChecks() {
    return !toCheck.isEmpty();
  }

  List<String> takeChecks() {
    List<String> topics = List.copyOf(toCheck);
    toCheck.clear();
    return topics;
  }

  private boolean isRetained(String topic) {
    PublishHistory history = inbox.history(topic);
    return history != null && history.retained() != PublishHistory.NOTHING;
  }
}
