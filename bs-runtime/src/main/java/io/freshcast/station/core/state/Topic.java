package io.freshcast.station.core.state;

import io.freshcast.station.core.timer.TimerHeap;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;

/** A topic: its latest value, and the feeds that carry it. */
public final class Topic extends Attachment.Host {
  /** One in broadcast, and one for each user in unicast. */
  final List<Feed> feeds = new ArrayList<>(1);

  private final String name;
  private Value latest = Value.NONE;

  public Topic(String name) {
    this.name = name;
  }

  public String name() {
    return name;
  }

  public List<Feed> feeds() {
    return Collections.unmodifiableList(feeds);
  }

  /** The number of the latest version, or 0. */
  public long version() {
    return latest.version().number();
  }

  public Version latestVersion() {
    return latest.version();
  }

  /** Whether someone waits for the latest value and it has never been sent. */
  public boolean isUnsent() {
    for (int i = 0; i < feeds.size() && !latest.version().wasSent(); i++) {
      if (feeds.get(i).waiting() > 0) {
        return true;
      }
    }
    return false;
  }

  /** Whether a newer value was published than the latest here, and refused. */
  public boolean isOutdated() {
    return latest.version().supersededNs() != TimerHeap.NEVER;
  }

  /** The size of the latest payload, or −1 after a deletion. */
  public int size() {
    byte[] payload = latest.payload();
    return payload == null ? -1 : payload.length;
  }

  Value latest() {
    return latest;
  }

  void change(Value next) {
    if (version() > 0) {
      latest.version().onSuperseded(next.version().createdNs());
    }
    latest = next;
  }
}
