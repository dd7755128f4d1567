package io.freshcast.station.schedule;

import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A topic, as the scheduler sees it. */
public final class Topic {
  final RateEstimate rate = new RateEstimate();

  /** One in broadcast, and one for each receiver in unicast. */
  final List<Feed> feeds = new ArrayList<>(1);

  Value latest = Value.NONE;
  int keyId;
  private final String topic;

  /** Learning starts from {@code lambda}, if an earlier run left one. */
  public Topic(String topic, @Nullable Double lambda) {
    this.topic = topic;
    rate.assume(lambda, /* pin= */ false);
  }

  public String topic() {
    return topic;
  }

  public int keyId() {
    return keyId;
  }

  /** Moves to a new key id, of which every receiver has yet to be told. */
  public void moveTo(int newKeyId) {
    keyId = newKeyId;
    for (Feed feed : feeds) {
      feed.audience.forEach(interest -> interest.introduction = Pair.Introduction.OWED);
    }
  }

  public long version() {
    return latest.version().number;
  }

  /** Whether someone waits for the latest value and it has never been sent. */
  public boolean isUnsent() {
    for (int i = 0; i < feeds.size() && !latest.version().sent; i++) {
      if (feeds.get(i).waiting() > 0) {
        return true;
      }
    }
    return false;
  }

  /** The size of the latest payload, or −1 after a deletion. */
  public int size() {
    byte[] payload = latest.payload();
    return payload == null ? -1 : payload.length;
  }

  /** Fixes its rate, whatever its users' profiles say. */
  public void pin(double lambda) {
    rate.assume(lambda, /* pin= */ true);
  }

  /** Whether its rate was given, or it has changed often enough to have one. */
  public boolean hasRate() {
    return rate.isKnown();
  }

  public double lambda(long slot) {
    return rate.lambda(slot);
  }

  /** The slots that one change takes to reach all who are online, going by the weakest link. */
  public double slotsPerChange() {
    double packets = 0;
    for (Feed feed : feeds) {
      double most = 0;
      for (Pair interest : feed.audience) {
        most = Math.max(most, interest.receiver.isOnline() ? 1 / interest.receiver.link.p() : 0);
      }
      packets += most;
    }
    return packets * latest.version().slots;
  }

  /** Whether the paper's model fits: the value is one packet, and no packet serves two users. */
  public boolean fitsTheModel() {
    return latest.version().fragments == 1
        && (feeds.isEmpty() || feeds.get(0).audience.size() == 1);
  }
}
