package io.freshcast.agent.core.v1;

import io.freshcast.agent.core.Delivery;
import io.freshcast.agent.core.Standing;
import io.freshcast.protocol.Aead;
import io.freshcast.protocol.Epoch;
import io.freshcast.protocol.Inventory;
import io.freshcast.protocol.Mark;
import io.freshcast.protocol.Receipt;
import io.freshcast.protocol.Rejected;
import io.freshcast.protocol.ReplayWindow;
import io.freshcast.protocol.v1.Frame;
import io.freshcast.protocol.v1.RecordReader;
import io.freshcast.protocol.v1.ack.PolledAcknowledger;
import io.freshcast.protocol.v1.handshake.Handshake;
import io.freshcast.protocol.v1.handshake.SessionParameters;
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

    /** The agent has a value of each topic, or if it joins only once, may leave. */
    CAUGHT_UP
  }

  private record TopicKey(
      int id, String topic, SecretKey key, ReplayWindow window, long announcedBy) {}

  private final Map<Integer, TopicKey> byId = new HashMap<>();
  private final Map<String, TopicKey> byTopic = new HashMap<>();
  private final ReplayWindow ownWindow = new ReplayWindow(0);
  private final TopicParts topicParts = new TopicParts();
  private final Aead aead = new Aead();
  private final StationTime stationTime = new StationTime();
  private final Handshake.Welcome welcome;
  private final ValueTable values;
  private final Uplink uplink;
  private final Consumer<Delivery> deliveries;
  private final Reassembly reassembly;
  private final Resumption resumption;
  private long refusedFragments;
  private long highestNumber;
  private boolean outdated;
  private boolean mistaken;
  private boolean hasCheckpoint;
  private boolean hasSeenAll;
  private boolean released;
  private long currentNs = Standing.NEVER;

  /** The record before this one in its datagram, if that was a lifetime, and its key id. */
  private Frame.@Nullable Lifetime lifetime;

  private int lifetimeKeyId;

  /** {@code offered} is the mark that the hello carried. */
  DownlinkReceiver(
      Handshake.Welcome welcome,
      Mark offered,
      ValueTable values,
      Uplink uplink,
      Consumer<Delivery> deliveries) {
    SessionParameters parameters = welcome.parameters();
    resumption =
        new Resumption(
            parameters.resumed(),
            values.onWelcome(parameters.epoch(), parameters.resumed() ? offered.version() : 0));
    this.welcome = welcome;
    this.values = values;
    this.uplink = uplink;
    this.deliveries = deliveries;
    reassembly = new Reassembly(STALE_KEEP_ALIVES * welcome.parameters().keepAliveNs());
  }

  /** Whether it has topics that are gone, which only a new connection gets rid of. */
  boolean isOutdated() {
    return outdated || byId.size() > MAX_TOPIC_KEYS;
  }

  /**
   * Whether the station takes it to hold what it does not. Only a connection with no mark helps.
   */
  boolean isMistaken() {
    return mistaken;
  }

  boolean hasCheckpoint() {
    return hasCheckpoint;
  }

  /** Whether it has had a value of each topic, current or not. */
  boolean hasSeenAll() {
    return hasSeenAll;
  }

  /** Whether the station has let it go, and expects no goodbye. */
  boolean isReleased() {
    return released;
  }

  /** See {@link Standing#currentNs}. */
  long currentNs() {
    return currentNs;
  }

  long refusedFragments() {
    return refusedFragments;
  }

  Sign receive(byte[] datagram, long nowNs) throws Rejected {
    values.beforeDatagram(nowNs);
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
        } else if (records.number() < highestNumber / 2 && welcome.parameters().radio() == null) {
          // The count has begun again, so the station may have restarted. On a modem it may be
          // another cell's.
          uplink.pingSoon(nowNs);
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
    } else if (frame instanceof Frame.TopicPart part) {
      Frame.Topic topic = topicParts.add(part);
      if (topic != null) {
        learn(topic, record.number());
      }
    } else if (frame instanceof Frame.Poll poll) {
      uplink.onPoll(new Receipt(record.number(), record.keyId(), /* whole= */ false), poll, nowNs);
    } else if (frame instanceof Frame.Pong pong) {
      return onPong(pong, record.number(), nowNs) ? Sign.CAUGHT_UP : Sign.CONNECTED;
    }
    return Sign.CONNECTED;
  }

  /** Returns whether the agent has caught up. */
  private boolean onPong(Frame.Pong pong, long number, long nowNs) {
    uplink.onPong(pong, nowNs);
    outdated |= pong.inventory() == Inventory.OUTDATED;
    Frame.Echo echo = pong.echo();
    long sentNs = echo == null ? Standing.NEVER : uplink.sentNs(echo.number());
    if (echo != null && sentNs != Standing.NEVER) {
      values.bringEndsForward(stationTime.onEcho(sentNs, echo.arrivalMs(), nowNs));
    }
    if (!isTrusted(pong, number)) {
      return false;
    }
    if (pong.inventory() != Inventory.OPEN) {
      values.sweep(pong.inventory(), welcome.parameters().epoch()).forEach(deliveries);
    }
    if (echo != null && echo.current() && values.hasFollowedSince(sentNs)) {
      currentNs = Math.max(currentNs, sentNs);
    }
    if (pong.done()) {
      released = true;
      currentNs = Math.max(currentNs, uplink.welcomedNs()); // it has all that there was by then
    }
    hasSeenAll |= pong.caughtUp();
    return welcome.parameters().saysDone() ? pong.done() : pong.caughtUp();
  }

  /** Takes a pong's checkpoint, and returns whether the station is right about what is held. */
  private boolean isTrusted(Frame.Pong pong, long number) {
    Frame.Checkpoint checkpoint = pong.checkpoint();
    Resumption.Verdict verdict = resumption.check(checkpoint, number);
    mistaken |= verdict == Resumption.Verdict.DIFFERS;
    if (mistaken) {
      values.setMark(Mark.NONE);
    } else if (checkpoint != null && verdict == Resumption.Verdict.MATCHES) {
      hasCheckpoint = true;
      values.setMark(checkpoint.mark());
    }
    return !mistaken && verdict == Resumption.Verdict.MATCHES;
  }

  private void learn(Frame.Topic topic, long number) {
    values.onAnnounced(topic.name());
    resumption.onAnnounced(topic.name(), number);
    TopicKey known = byTopic.get(topic.name());
    if (known != null && (known.id() == topic.keyId() || known.announcedBy() > number)) {
      return;
    } else if (known != null) {
      byId.remove(known.id(), known);
    }
    // Nothing older than the announcement is let in, or a recording could play an old value back.
    TopicKey key =
        new TopicKey(
            topic.keyId(),
            topic.name().intern(),
            Aead.key(topic.key()),
            new ReplayWindow(number),
            number);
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
      boolean wanted = values.wants(key.topic(), epoch, update.version());
      if (endNs <= nowNs && (wanted || !stationTime.isKnown())) {
        return Sign.ALIVE; // as if it were lost: it comes again, or its deletion does
      }
      boolean whole = !wanted || take(key.topic(), update, own, nowNs);
      if (!wanted) {
        values.onUnwanted(
            key.topic(),
            epoch,
            update.version(),
            own == null && !(update instanceof Frame.Deletion));
      }
      Delivery amendment = values.setEnd(key.topic(), epoch, update.version(), endNs);
      if (amendment != null) {
        deliveries.accept(amendment);
      }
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
        values.take(topic, welcome.parameters().epoch(), update.version(), payload, own);
    if (delivery != null) {
      deliveries.accept(delivery);
    }
    return true;
  }
}
