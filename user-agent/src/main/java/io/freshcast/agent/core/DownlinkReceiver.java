package io.freshcast.agent.core;

import io.freshcast.protocol.Aead;
import io.freshcast.protocol.Frame;
import io.freshcast.protocol.Inventory;
import io.freshcast.protocol.Receipt;
import io.freshcast.protocol.RecordReader;
import io.freshcast.protocol.Rejected;
import io.freshcast.protocol.ReplayWindow;
import io.freshcast.protocol.ack.PolledAcknowledger;
import io.freshcast.protocol.handshake.Handshake;
import java.util.HashMap;
import java.util.Map;
import java.util.function.Consumer;
import javax.crypto.SecretKey;

/** Opens what one connection receives: learns its topics' key ids, and delivers their values. */
final class DownlinkReceiver {
  /** Twice what a station can have. Only topics that came and went can fill it. */
  private static final int MAX_TOPIC_KEYS = 200_000;

  private static final int STALE_KEEP_ALIVES = 15;

  /** What a datagram showed of the station. */
  enum Sign {
    NONE,
    /** It is sending, though perhaps only for other users of a shared topic. */
    ALIVE,

    /** It is sending a value that is for this user alone, so it has heard of it lately. */
    SERVING,

    /** It knows this connection. */
    CONNECTED,
    CAUGHT_UP
  }

  private record TopicKey(
      int id, String topic, SecretKey key, ReplayWindow window, long announcedBy) {}

  private final Map<Integer, TopicKey> byId = new HashMap<>();
  private final Map<String, TopicKey> byTopic = new HashMap<>();
  private final ReplayWindow ownWindow = new ReplayWindow(0);
  private final Aead aead = new Aead();
  private final Handshake.Welcome welcome;
  private final Holdings holdings;
  private final Uplink uplink;
  private final Consumer<Delivery> deliveries;
  private final Reassembly reassembly;
  private long refusedFragments;
  private long highestNumber;
  private boolean outdated;

  DownlinkReceiver(
      Handshake.Welcome welcome, Holdings holdings, Uplink uplink, Consumer<Delivery> deliveries) {
    this.welcome = welcome;
    this.holdings = holdings;
    this.uplink = uplink;
    this.deliveries = deliveries;
    reassembly = new Reassembly(STALE_KEEP_ALIVES * welcome.parameters().keepAliveNs());
  }

  /** Whether it has topics that are gone, which only a new connection gets rid of. */
  boolean isOutdated() {
    return outdated || byId.size() > MAX_TOPIC_KEYS;
  }

  long refusedFragments() {
    return refusedFragments;
  }

  Sign receive(byte[] datagram, long nowNs) throws Rejected {
    Sign strongest = Sign.NONE;
    for (RecordReader records = new RecordReader(datagram); records.next(); ) {
      try {
        Sign sign =
            records.keyId() == welcome.parameters().connection()
                ? control(records, nowNs)
                : update(records, nowNs);
        strongest = sign.compareTo(strongest) > 0 ? sign : strongest;
        if (sign != Sign.NONE) {
          highestNumber = Math.max(highestNumber, records.number());
        } else if (records.number() < highestNumber / 2) {
          uplink.pingSoon(nowNs); // the count has begun again, so the station may have restarted
        }
      } catch (Rejected e) {
        // One bad record says nothing of the next.
        refusedFragments += e.reason() == Rejected.Reason.BUSY ? 1 : 0;
      }
    }
    uplink.answer(nowNs);
    return strongest;
  }

  private Sign control(RecordReader record, long nowNs) throws Rejected {
    Frame frame = record.open(aead, welcome.keys().down(), ownWindow);
    if (frame instanceof Frame.Topic topic) {
      learn(topic, record.number());
    } else if (frame instanceof Frame.Poll poll) {
      uplink.onPoll(new Receipt(record.number(), record.keyId(), /* whole= */ false), poll, nowNs);
    } else if (frame instanceof Frame.Pong pong) {
      uplink.onPong(pong, nowNs);
      outdated |= pong.inventory() == Inventory.OUTDATED;
      if (pong.inventory() != Inventory.OPEN) {
        holdings.sweep(pong.inventory(), welcome.parameters().epoch()).forEach(deliveries);
      }
    }
    return frame instanceof Frame.Pong pong && pong.caughtUp() ? Sign.CAUGHT_UP : Sign.CONNECTED;
  }

  private void learn(Frame.Topic topic, long number) {
    holdings.onAnnounced(topic.name());
    TopicKey known = byTopic.get(topic.name());
    if (known != null && (known.id() == topic.keyId() || known.announcedBy() > number)) {
      return;
    } else if (known != null) {
      byId.remove(known.id(), known);
    }
    // Nothing older than the announcement is let in, or a recording could play an old value back.
    TopicKey key =
        new TopicKey(
            topic.keyId(), topic.name(), Aead.key(topic.key()), new ReplayWindow(number), number);
    byTopic.put(key.topic(), key);
    byId.put(key.id(), key);
  }

  private Sign update(RecordReader record, long nowNs) throws Rejected {
    TopicKey key = byId.get(record.keyId());
    if (key == null) {
      return Sign.NONE; // someone else's
    }
    if (record.open(aead, key.key(), key.window()) instanceof Frame.Update update) {
      boolean whole =
          !holdings.wants(key.topic(), welcome.parameters().epoch(), update.version())
              || take(key.topic(), update, nowNs);
      uplink.acknowledge(new Receipt(record.number(), key.id(), whole), update.spread(), nowNs);
      if (welcome.parameters().polled() && update.spread() >= PolledAcknowledger.ASK) {
        return Sign.SERVING;
      }
    }
    return Sign.ALIVE;
  }

  /** Returns whether the value is now complete. */
  private boolean take(String topic, Frame.Update update, long nowNs) throws Rejected {
    byte[] payload = update instanceof Frame.Whole whole ? whole.payload() : null;
    if (update instanceof Frame.Fragment fragment) {
      payload = reassembly.add(topic, fragment, nowNs);
      if (payload == null) {
        return false;
      }
    }
    reassembly.drop(topic);
    Delivery delivery =
        holdings.take(topic, welcome.parameters().epoch(), update.version(), payload);
    if (delivery != null) {
      deliveries.accept(delivery);
    }
    return true;
  }
}
