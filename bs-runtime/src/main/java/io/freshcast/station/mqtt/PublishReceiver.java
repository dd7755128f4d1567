package io.freshcast.station.mqtt;

import io.freshcast.station.core.inbox.Offer;
import io.freshcast.station.core.observe.Counters;
import io.freshcast.station.intake.Intake;
import io.freshcast.station.store.Store;
import java.util.HashSet;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Takes each of one connection's messages once, and can withhold those that may be outdated. */
public final class PublishReceiver {
  private final String sender;
  private final Intake intake;
  private final Store store;
  private final ReceiptTable receipts;
  private final Set<String> withheld = new HashSet<>();

  /** The repeats with which the connection began. Null once anything else has come. */
  private @Nullable Set<Integer> repeats = new HashSet<>();

  public PublishReceiver(String sender, Intake intake, Store store, ReceiptTable receipts) {
    this.sender = sender;
    this.intake = intake;
    this.store = store;
    this.receipts = receipts;
  }

  /**
   * Whether a message was taken before. A sender repeats oldest first, so the first that is not
   * known ends the repeats. If that is only because it was forgotten, those after it are taken
   * again too, or an old value would end up as the latest.
   */
  public boolean isRepeat(Publish publish) {
    if (publish.qos() == 0) {
      return false;
    }
    boolean known = (repeats != null || publish.duplicate()) && receipts.has(sender, publish);
    if (repeats != null && known) {
      repeats.add(publish.id());
    } else if (repeats != null) {
      receipts.retain(sender, repeats);
      repeats = null;
    }
    return known && publish.duplicate();
  }

  /**
   * Whether a message that is no known repeat may still be an old one. Some clients repeat without
   * saying so, but others begin each connection with the same ids, so such a one has to be taken.
   */
  public boolean mayBeOld(Publish publish) {
    return publish.duplicate() || (publish.qos() > 0 && repeats != null);
  }

  /** Offers the update that a message stands for, and returns why it was refused, if it was. */
  public Counters.@Nullable Refusal take(Publish publish, Offer offer) {
    Counters.Refusal refusal =
        store.atomically(
            () -> {
              pass(publish);
              return intake.offer(offer);
            });
    if (offer.withheld() && intake.inbox().history(offer.topic()) != null) {
      withheld.add(offer.topic());
    }
    return refusal;
  }

  /** Notes a message that stands for no update. */
  public void pass(Publish publish) {
    if (publish.qos() > 0) {
      receipts.add(sender, publish);
    }
  }

  public void release() {
    if (!withheld.isEmpty()) {
      intake.release(withheld);
      withheld.clear();
    }
  }
}
