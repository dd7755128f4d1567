package io.freshcast.agent.core.v1;

import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeSet;

/** When each topic's value is to be gone, on the agent's clock. */
final class Deadlines {
  static final long NONE = Long.MAX_VALUE;

  private record Deadline(long atNs, String topic) {}

  private final Map<String, Deadline> byTopic = new HashMap<>();
  private final TreeSet<Deadline> inOrder =
      new TreeSet<>(Comparator.comparingLong(Deadline::atNs).thenComparing(Deadline::topic));

  void set(String topic, long atNs) {
    Deadline old = byTopic.remove(topic);
    if (old != null) {
      inOrder.remove(old);
    }
    if (atNs != NONE) {
      Deadline deadline = new Deadline(atNs, topic);
      byTopic.put(topic, deadline);
      inOrder.add(deadline);
    }
  }

  void bringForward(long byNs) {
    if (byNs > 0) {
      List.copyOf(inOrder).forEach(deadline -> set(deadline.topic(), deadline.atNs() - byNs));
    }
  }

  long nextNs() {
    return inOrder.isEmpty() ? NONE : inOrder.first().atNs();
  }

  String firstTopic() {
    return inOrder.first().topic();
  }
}
