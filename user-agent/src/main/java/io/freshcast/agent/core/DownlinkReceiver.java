package io.freshcast.agent.core;

import io.freshcast.protocol.Aead;
import io.freshcast.protocol.Epoch;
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
import org.jspecify.annotations.Nullable;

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
  private final StationTime stationTime = new StationTime();
  private final Handshake.Welcome welcome;
  private final Holdings holdings;
  private final Uplink uplink;
  private final Consumer<Delivery> deliveries;
  private final Reassembly reassembly;
  private long refusedFragments;
  private long highestNumber;
  private boolean outdated;
  private long currentNs = Standing.NEVER;

  /** The record before this one in its datagram, if that was a lifetime, and its key id. */
  private Frame.@Nullable Lifetime lifetime;

  private int lifetimeKeyId;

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

  /** See {@link Standing#currentNs}. */
  long currentNs() {
    return currentNs;
  }

  long refusedFragments() {
    return refusedFragments;
  }

  Sign receive(byte[] datagram, long nowNs) throws Rejected {
    holdings.beforeDatagram(nowNs);
    Sign strongest = Sign.NONE;
    lifetime = null;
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
      onPong(pong, nowNs);
    }
    return frame instanceof Frame.Pong pong && pong.caughtUp() ? Sign.CAUGHT_UP : Sign.CONNECTED;
  }

  private void onPong(Frame.Pong pong, long nowNs) {
    uplink.onPong(pong, nowNs);
    outdated |= pong.inventory() == Inventory.OUTDATED;
    if (pong.inventory() != Inventory.OPEN) {
      holdings.sweep(pong.inventory(), welcome.parameters().epoch()).forEach(deliveries);
    }
    Frame.Echo echo = pong.echo();
    long sentNs = echo == null ? Standing.NEVER : uplink.sentNs(echo.number());
    if (echo != null && sentNs != Standing.NEVER) {
      stationTime.onEcho(sentNs, echo.arrivalMs());
      currentNs =
          echo.current() && holdings.hasFollowedSince(sentNs)
              ? Math.max(currentNs, sentNs)
              : currentNs;
    }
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
    Frame frame = record.open(aead, key.key(), key.window());
    if (frame instanceof Frame.Lifetime next) {
      lifetime = next;
      lifetimeKeyId = key.id();
    } else if (frame instanceof Frame.Update update) {
      Frame.Lifetime own = lifetimeKeyId == key.id() ? lifetime : null;
      lifetime = null;
      long endNs = endOf(own, nowNs);
      Epoch epoch = welcome.parameters().epoch();
      boolean wanted = holdings.wants(key.topic(), epoch, update.version());
      if (endNs <= nowNs && (wanted || !stationTime.isKnown())) {
        return Sign.ALIVE; // as if it were lost: it comes again, or its deletion does
      }
      boolean whole = !wanted || take(key.topic(), update, own, nowNs);
      holdings.setEnd(key.topic(), epoch, update.version(), endNs);
      uplink.acknowledge(new Receipt(record.number(), key.id(), whole), update.spread(), nowNs);
      if (welcome.parameters().polled() && update.spread() >= PolledAcknowledger.ASK) {
        return Sign.SERVING;
      }
    }
    return Sign.ALIVE;
  }

  /** The earliest that a lifetime may end. */
  private long endOf(Frame.@Nullable Lifetime own, long nowNs) {
    if (own == null) {
      return Deadlines.NONE;
    }
    long endNs = stationTime.isKnown() ? stationTime.ownTimeOf(own.endMs()) : nowNs;
    if (stationTime.isLoose(nowNs) || endNs <= nowNs) {
      uplink.askForTheTime(nowNs);
    }
    return endNs;
  }

  /** Returns whether the value is now complete. */
  private boolean take(String topic, Frame.Update update, Frame.@Nullable Lifetime own, long nowNs)
      throws Rejected {
    byte[] payload = update instanceof Frame.Whole whole ? whole.payload() : null;
    if (update instanceof Frame.Fragment fragment) {
      payload = reassembly.add(topic, fragment, nowNs);
      if (payload == null) {
        return false;
      }
    }
    reassembly.drop(topic);
    Delivery delivery =
        holdings.take(topic, welcome.parameters().epoch(), update.version(), payload, own);
    if (delivery != null) {
      deliveries.accept(delivery);
    }
    return true;
  }
}
