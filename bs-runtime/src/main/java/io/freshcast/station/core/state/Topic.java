package io.freshcast.station.core.state;

import io.freshcast.station.core.roster.TopicSettings;
import io.freshcast.station.core.timer.TimerHeap;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;

/** A topic: its latest value, and the feeds that carry it. */
public final class Topic extends Attachment.Host {
  private static final double AIR_MEMORY_NS = 30e9;

  /** One in broadcast, and one for each user in unicast. */
  final List<Feed> feeds = new ArrayList<>(1);

  // The audiences write these.
  Audience audience = Audience.NOBODY;
  int placeInAudience;

  // The ledger writes these.
  TopicSettings settings = TopicSettings.DEFAULT;
  long oldVersion;

  private final String name;
  private Value latest = Value.NONE;

  /** Its airtime, each packet weighed down with its age as of {@link #sentNs}. */
  private double recentAirNs;

  private long sentNs;

  public Topic(String name) {
    this.name = name;
  }

  public String name() {
    return name;
  }

  public List<Feed> feeds() {
    return Collections.unmodifiableList(feeds);
  }

  /** The users who want it, whether or not they have pairs. */
  public List<User> users() {
    return audience.users;
  }

  public int feedCount() {
    return feeds.size();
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

  public TopicSettings settings() {
    return settings;
  }

  /** Its share of the time on the air, over about the last half minute. */
  public double airShare(long nowNs) {
    double coveredNs = -AIR_MEMORY_NS * Math.expm1(-Math.max(1, nowNs) / AIR_MEMORY_NS);
    return Math.min(1, fadedAirNs(nowNs) / coveredNs);
  }

  void onSent(double airNs, long nowNs) {
    recentAirNs = fadedAirNs(nowNs) + airNs;
    sentNs = nowNs;
  }

  private double fadedAirNs(long nowNs) {
    return recentAirNs == 0 ? 0 : recentAirNs * Math.exp((sentNs - nowNs) / AIR_MEMORY_NS);
  }

  public Value latest() {
    return latest;
  }

  void change(Value next) {
    if (version() > 0) {
      latest.version().onSuperseded(next.version().createdNs());
    }
    latest = next;
  }
}
