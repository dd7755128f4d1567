package io.freshcast.agent.core;

import io.freshcast.protocol.Aead;
import io.freshcast.protocol.Frame;
import io.freshcast.protocol.Greeting;
import io.freshcast.protocol.Receipt;
import io.freshcast.protocol.RecordReader;
import io.freshcast.protocol.Rejected;
import io.freshcast.protocol.ReplayWindow;
import java.util.HashMap;
import java.util.Map;
import java.util.function.Consumer;
import javax.crypto.SecretKey;

/** Opens what one connection receives: learns its topics' lanes, and delivers their values. */
final class Inlet {
  /** Twice what a station can have. Only topics that came and went can fill it. */
  private static final int MAX_LANES = 200_000;

  private static final int STALE_KEEP_ALIVES = 15;

  /** What a datagram showed of the station. */
  enum Sign {
    NONE,
    /** It is sending, though perhaps only for other users of a shared topic. */
    ALIVE,
    /** It knows this connection. */
    CONNECTED,
    CAUGHT_UP
  }

  private record Lane(int id, String topic, SecretKey key, ReplayWindow window, long announcedBy) {}

  private final Map<Integer, Lane> byId = new HashMap<>();
  private final Map<String, Lane> byTopic = new HashMap<>();
  private final ReplayWindow ownWindow = new ReplayWindow(0);
  private final Aead aead = new Aead();
  private final Greeting.Welcome welcome;
  private final Holdings holdings;
  private final Uplink uplink;
  private final Consumer<Delivery> deliveries;
  private final Reassembly reassembly;
  private long refusedPieces;

  Inlet(Greeting.Welcome welcome, Holdings holdings, Uplink uplink, Consumer<Delivery> deliveries) {
    this.welcome = welcome;
    this.holdings = holdings;
    this.uplink = uplink;
    this.deliveries = deliveries;
    reassembly = new Reassembly(STALE_KEEP_ALIVES * welcome.terms().keepAliveNs());
  }

  boolean isOverfull() {
    return byId.size() > MAX_LANES;
  }

  long refusedPieces() {
    return refusedPieces;
  }

  Sign receive(byte[] datagram, long nowNs) throws Rejected {
    Sign strongest = Sign.NONE;
    for (RecordReader records = new RecordReader(datagram); records.next(); ) {
      try {
        Sign sign =
            records.lane() == welcome.terms().connection()
                ? control(records)
                : update(records, nowNs);
        strongest = sign.compareTo(strongest) > 0 ? sign : strongest;
      } catch (Rejected e) {
        // One bad record says nothing of the next.
        refusedPieces += e.reason() == Rejected.Reason.BUSY ? 1 : 0;
      }
    }
    return strongest;
  }

  private Sign control(RecordReader record) throws Rejected {
    Frame frame = record.open(aead, welcome.keys().down(), ownWindow);
    if (frame instanceof Frame.Topic topic) {
      learn(topic, record.number());
    }
    return frame instanceof Frame.Pong pong && pong.caughtUp() ? Sign.CAUGHT_UP : Sign.CONNECTED;
  }

  private void learn(Frame.Topic topic, long number) {
    Lane known = byTopic.get(topic.name());
    if (known != null && (known.id() == topic.lane() || known.announcedBy() > number)) {
      return;
    } else if (known != null) {
      byId.remove(known.id(), known);
    }
    // Nothing older than the announcement is let in, or a recording could play an old value back.
    Lane lane =
        new Lane(
            topic.lane(), topic.name(), Aead.key(topic.key()), new ReplayWindow(number), number);
    byTopic.put(lane.topic(), lane);
    byId.put(lane.id(), lane);
  }

  private Sign update(RecordReader record, long nowNs) throws Rejected {
    Lane lane = byId.get(record.lane());
    if (lane == null) {
      return Sign.NONE; // someone else's
    }
    if (record.open(aead, lane.key(), lane.window()) instanceof Frame.Update update) {
      boolean whole =
          !holdings.wants(lane.topic(), welcome.terms().origin(), update.version())
              || take(lane.topic(), update, nowNs);
      uplink.acknowledge(new Receipt(record.number(), lane.id(), whole), update.spread(), nowNs);
    }
    return Sign.ALIVE;
  }

  /** Returns whether the value is now complete. */
  private boolean take(String topic, Frame.Update update, long nowNs) throws Rejected {
    byte[] payload = update instanceof Frame.Whole whole ? whole.payload() : null;
    if (update instanceof Frame.Fragment piece) {
      payload = reassembly.add(topic, piece, nowNs);
      if (payload == null) {
        return false;
      }
    }
    reassembly.drop(topic);
    Delivery delivery = holdings.take(topic, welcome.terms().origin(), update.version(), payload);
    if (delivery != null) {
      deliveries.accept(delivery);
    }
    return true;
  }
}
