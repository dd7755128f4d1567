package io.freshcast.station.mqtt.broker;

import io.freshcast.station.mqtt.Publish;
import java.util.List;
import java.util.OptionalLong;

/**
 * Tells from a packet, and not from when it comes, whether it is a replay of a retained message.
 *
 * <p>Without subscription identifiers, only a replay has the retain flag. With them, live messages
 * keep their flag, and the identifier tells. Its high bits name the connection. Its low bits are 0
 * for a lasting subscription, and otherwise the number of the request that asked for a replay.
 */
final class Labels {
  private static final int REQUEST_BITS = 16;
  private static final int REQUESTS = (1 << REQUEST_BITS) - 1;

  /** An identifier has 28 bits, and is never 0. */
  private static final int CONNECTIONS = (1 << 12) - 1;

  final boolean inUse;

  private final int connection;
  private long lastRequest;

  Labels(boolean inUse, long connectionNumber) {
    this.inUse = inUse;
    connection = 1 + Math.floorMod(connectionNumber, CONNECTIONS);
  }

  /** The number of this connection's latest request for a replay. The first is 1. */
  long lastRequest() {
    return lastRequest;
  }

  /** Counts a new request for a replay, and returns its label. */
  int nextRequest() {
    lastRequest++;
    return inUse ? lasting() + 1 + (int) (lastRequest % REQUESTS) : Requests.UNLABELLED;
  }

  int lasting() {
    return inUse ? connection << REQUEST_BITS : Requests.UNLABELLED;
  }

  boolean isReplay(Publish publish) {
    List<Integer> labels = publish.subscriptionIds();
    boolean onlyAskedFor =
        !labels.isEmpty() && labels.stream().allMatch(label -> (label & REQUESTS) != 0);
    return publish.retain() && !publish.deletes() && (!inUse || onlyAskedFor);
  }

  /** Whether it came for a lasting subscription, as every live message does. */
  boolean hasLastingLabel(Publish publish) {
    return publish.subscriptionIds().stream().anyMatch(label -> (label & REQUESTS) == 0);
  }

  /** Whether the broker took it before this connection had subscribed. */
  boolean isFromEarlierConnection(Publish publish) {
    List<Integer> labels = publish.subscriptionIds();
    return !labels.isEmpty()
        && labels.stream().noneMatch(label -> label >> REQUEST_BITS == connection);
  }

  /** The request that a replay answers, if its label says so. */
  OptionalLong requestOf(Publish replay) {
    return replay.subscriptionIds().stream()
        .filter(label -> label >> REQUEST_BITS == connection && (label & REQUESTS) != 0)
        .mapToLong(
            label -> lastRequest - Math.floorMod(lastRequest + 1 - (label & REQUESTS), REQUESTS))
        .max();
  }
}
