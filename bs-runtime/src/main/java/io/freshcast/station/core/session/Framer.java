package io.freshcast.station.core.session;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.freshcast.protocol.Frame;
import io.freshcast.protocol.FrameCodec;
import io.freshcast.protocol.RecordWriter;
import io.freshcast.station.core.link.Address;
import io.freshcast.station.core.observe.Counters;
import io.freshcast.station.core.observe.Events;
import io.freshcast.station.core.recovery.PairRecovery;
import io.freshcast.station.core.schedule.Scheduler;
import io.freshcast.station.core.schedule.Transmission;
import io.freshcast.station.core.state.Feed;
import io.freshcast.station.core.state.Pair;
import io.freshcast.station.core.state.Version;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** Turns a transmission into sealed records, with the announcements that must go before it. */
public final class Framer {
  private final Scheduler scheduler;
  private final Transmitter transmitter;
  private final Events events;
  private final @Nullable Address group;
  private final int stride;

  public Framer(
      Scheduler scheduler,
      Transmitter transmitter,
      Events events,
      @Nullable Address group,
      int stride) {
    this.scheduler = scheduler;
    this.transmitter = transmitter;
    this.events = events;
    this.group = group;
    this.stride = stride;
  }

  /** The frame of a transmission, where a large value is cut every {@code stride} bytes. */
  public static Frame.Update frame(Transmission transmission, int stride) {
    byte[] payload = transmission.feed().payload();
    Version version = transmission.feed().version();
    int spread = transmission.spread();
    if (payload == null) {
      return new Frame.Deletion(spread, version.number());
    } else if (version.fragments() == 1) {
      return new Frame.Whole(spread, version.number(), payload);
    }
    int from = transmission.fragment() * stride;
    byte[] bytes = Arrays.copyOfRange(payload, from, Math.min(from + stride, payload.length));
    return new Frame.Fragment(
        spread, version.number(), payload.length, stride, transmission.fragment(), bytes);
  }

  /** Sends one packet, and tells the scheduler what went. */
  public void send(Transmission transmission, long nowNs) {
    Feed feed = transmission.feed();
    TopicKeys.TopicKey key = TopicKeys.of(feed.topic());
    Frame.Update update = frame(transmission, stride);
    Address to = group != null ? group : UserSession.connectionOf(feed.inTurn(0).user()).address;
    if (announce(feed, key, to, FrameCodec.mostBytes(update))) {
      events.sent(feed, nowNs);
      scheduler.onSent(transmission, transmitter.add(key.id(), key.key(), update), key.id(), nowNs);
      transmitter.end(Counters.Count.PACKETS_VALUE);
    } else {
      scheduler.onWithheld(nowNs);
      transmitter.end(Counters.Count.PACKETS_CONTROL);
    }
  }

  /**
   * Begins a packet with the topic's name and key, for as many as fit of those who lack them.
   * Returns whether the value is to follow. If not even one fits beside it, they go without it.
   */
  private boolean announce(Feed feed, TopicKeys.TopicKey key, Address to, int valueBytes) {
    int first = 0;
    while (first < feed.waiting()
        && !PairRecovery.of(feed.inTurn(first)).needsAnnouncement(key.id())) {
      first++;
    }
    if (first == feed.waiting()) {
      transmitter.begin(to, valueBytes);
      return true;
    }
    String name = feed.topic().name();
    Frame.Topic announcement = new Frame.Topic(key.id(), key.key().getEncoded(), name);
    int topicBytes = FrameCodec.TOPIC_OVERHEAD_BYTES + name.getBytes(UTF_8).length;
    int bothBytes = topicBytes + RecordWriter.RECORD_OVERHEAD_BYTES + valueBytes;
    boolean together = transmitter.canEverFit(bothBytes);
    int roomBytes = together ? bothBytes : topicBytes;
    transmitter.begin(to, roomBytes);
    for (int i = first; i < feed.waiting() && transmitter.fits(roomBytes); i++) {
      Pair pair = feed.inTurn(i);
      if (PairRecovery.of(pair).needsAnnouncement(key.id())) {
        Connection connection = UserSession.connectionOf(pair.user());
        transmitter.add(connection.keyId, connection.keys.down(), announcement);
        scheduler.onAnnounced(pair, key.id());
      }
    }
    return together;
  }
}
