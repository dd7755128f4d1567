package io.freshcast.station.core.v1;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.freshcast.protocol.v1.Frame;
import io.freshcast.protocol.v1.FrameCodec;
import io.freshcast.protocol.v1.RecordWriter;
import io.freshcast.station.core.channel.AirShare;
import io.freshcast.station.core.channel.Channel;
import io.freshcast.station.core.channel.Departure;
import io.freshcast.station.core.link.Address;
import io.freshcast.station.core.observe.Counters;
import io.freshcast.station.core.observe.Events;
import io.freshcast.station.core.recovery.AckMode;
import io.freshcast.station.core.recovery.PairRecovery;
import io.freshcast.station.core.recovery.SentRecord;
import io.freshcast.station.core.schedule.Report;
import io.freshcast.station.core.schedule.Transmission;
import io.freshcast.station.core.state.Attachment;
import io.freshcast.station.core.state.Expiry;
import io.freshcast.station.core.state.Feed;
import io.freshcast.station.core.state.Pair;
import io.freshcast.station.core.state.Topic;
import io.freshcast.station.core.state.User;
import java.util.Arrays;
import java.util.Queue;
import org.jspecify.annotations.Nullable;

/** Turns a transmission into sealed records, with the announcements that must go before a value. */
final class Framer {

  /** How much of an announcement in parts has gone, in this try. */
  private static final class Progress {
    static final Attachment<Pair, Progress> KEY = Attachment.on(Pair.class, Progress::new);
    int keyId;
    int bytes;
  }

  private final Queue<Report> reports;
  private final Channel channel;
  private final TopicKeys keys;
  private final Transmitter transmitter;
  private final Events events;
  private final @Nullable Address group;
  private final Version1Format format;
  private final AckMode acks;
  private final AirShare controlShare;

  Framer(
      Version1Format format,
      AckMode acks,
      Channel channel,
      AirShare controlShare,
      TopicKeys keys,
      Transmitter transmitter,
      @Nullable Address group,
      Events events,
      Queue<Report> reports) {
    this.acks = acks;
    this.controlShare = controlShare;
    this.reports = reports;
    this.channel = channel;
    this.keys = keys;
    this.transmitter = transmitter;
    this.events = events;
    this.group = group;
    this.format = format;
  }

  /** Whether a feed's value would go into a datagram that is open. */
  boolean fitsOpenDatagram(Feed feed) {
    int frameBytes = feed.transfer().linkBytes() - format.linkBytes(0);
    if (firstUnannounced(feed) < feed.waiting()) {
      frameBytes += topicBytes(feed) + RecordWriter.RECORD_OVERHEAD_BYTES;
    }
    return transmitter.fitsOpen(addressOf(feed.inTurn(0).user()), frameBytes);
  }

  /** A poll goes the way that values go, so that its answer says whether those get through. */
  void sendPoll(Transmission transmission, long nowNs) {
    User user = requireNonNull(transmission.asked());
    Connection connection = UserConnections.liveOf(user);
    Departure departure = transmitter.begin(addressOf(user), FrameCodec.POLL_BYTES, nowNs);
    Counters.Use use = transmission.isProbe() ? Counters.Use.CONTROL : Counters.Use.ACKS;
    long number =
        transmitter.add(
            connection.keyId, connection.keys.down(), new Frame.Poll(transmission.depth()), use);
    int linkBytes = transmitter.end(Counters.Count.PACKETS_CONTROL);
    SentRecord record = new SentRecord(number, connection.keyId, 0, departure, nowNs);
    reports.add(new Report.Sent(transmission, record, linkBytes));
  }

  /**
   * Those who lack the topic's name and key are sent them first. If not even one announcement fits
   * beside the value, they go without it.
   */
  void sendValue(Transmission transmission, long nowNs) {
    Feed feed = transmission.feed();
    Expiry expiry = feed.version().expiry();
    UpdateEncoder encoder = UpdateEncoder.of(transmission, acks);
    // Of a value that has just expired, the inbox's deletion is on its way.
    boolean hasExpired = expiry != null && nowNs >= expiry.atNs();
    Frame.Update update = hasExpired ? encoder.deletion() : feed.transfer().encode(encoder);
    Address to = addressOf(feed.inTurn(0).user());
    int roomBytes =
        FrameCodec.mostBytes(update) + (expiry == null ? 0 : Version1Format.LIFETIME_BYTES);
    int first = firstUnannounced(feed);
    boolean withValue = true;
    if (first < feed.waiting() && !transmitter.canEverFit(topicBytes(feed))) {
      sendPart(feed.inTurn(first), to, nowNs);
      return;
    } else if (first < feed.waiting()) {
      int bothBytes = topicBytes(feed) + RecordWriter.RECORD_OVERHEAD_BYTES + roomBytes;
      withValue = transmitter.canEverFit(bothBytes);
      roomBytes = withValue ? bothBytes : topicBytes(feed);
    }
    Departure departure = transmitter.begin(to, roomBytes, nowNs);
    if (first < feed.waiting()) {
      announce(feed, first, roomBytes, nowNs);
    }
    if (withValue) {
      TopicKeys.TopicKey key = TopicKeys.of(feed.topic());
      events.sent(feed, nowNs);
      if (expiry != null && !(update instanceof Frame.Deletion)) {
        Frame lifetime =
            new Frame.Lifetime(update.version(), expiry.atNs() / 1_000_000, expiry.renews());
        transmitter.add(key.id(), key.key(), lifetime, useOf(transmission));
      }
      long number = transmitter.add(key.id(), key.key(), update, useOf(transmission));
      int linkBytes = transmitter.end(Counters.Count.PACKETS_VALUE);
      SentRecord record = new SentRecord(number, key.id(), encoder.spread(), departure, nowNs);
      reports.add(new Report.Sent(transmission, record, linkBytes));
    } else {
      reports.add(new Report.Withheld(feed));
      transmitter.end(Counters.Count.PACKETS_CONTROL);
    }
  }

  /** One announcement always goes. More do while they fit, if control has not had its share. */
  private void announce(Feed feed, int first, int roomBytes, long nowNs) {
    Frame.Topic announcement = announcementOf(feed.topic());
    int most = controlShare.isOpen(nowNs) ? Integer.MAX_VALUE : 1;
    int count = 0;
    for (int i = first; i < feed.waiting() && count < most && transmitter.fits(roomBytes); i++) {
      Pair pair = feed.inTurn(i);
      if (PairRecovery.of(pair).needsAnnouncement(announcement.keyId())) {
        Connection connection = UserConnections.liveOf(pair.user());
        transmitter.add(
            connection.keyId, connection.keys.down(), announcement, Counters.Use.CONTROL);
        reports.add(new Report.Announced(pair, announcement.keyId()));
        count++;
      }
    }
    if (count > 1) {
      int bytes = count * (topicBytes(feed) + RecordWriter.RECORD_OVERHEAD_BYTES);
      controlShare.spend(channel.shareCostNs(bytes), nowNs);
    }
  }

  /** Sends the next part of an announcement that no frame of a modem holds. */
  private void sendPart(Pair pair, Address to, long nowNs) {
    Frame.Topic announcement = announcementOf(pair.topic());
    byte[] whole = FrameCodec.encode(announcement);
    Progress progress = Progress.KEY.get(pair);
    int from = progress.keyId == announcement.keyId() ? progress.bytes : 0;
    int until =
        Math.min(whole.length, from + transmitter.mostRoom() - FrameCodec.PART_OVERHEAD_BYTES);
    Connection connection = UserConnections.liveOf(pair.user());
    transmitter.begin(to, FrameCodec.PART_OVERHEAD_BYTES + until - from, nowNs);
    transmitter.add(
        connection.keyId,
        connection.keys.down(),
        new Frame.TopicPart(
            announcement.keyId(), whole.length, from, Arrays.copyOfRange(whole, from, until)),
        Counters.Use.CONTROL);
    transmitter.end(Counters.Count.PACKETS_CONTROL);
    progress.keyId = announcement.keyId();
    progress.bytes = until % whole.length;
    if (until == whole.length) {
      reports.add(new Report.Announced(pair, announcement.keyId()));
    }
    reports.add(new Report.Withheld(pair.feed()));
  }

  private static Frame.Topic announcementOf(Topic topic) {
    TopicKeys.TopicKey key = TopicKeys.of(topic);
    return new Frame.Topic(key.id(), key.key().getEncoded(), topic.name());
  }

  private Address addressOf(User user) {
    return group != null ? group : UserConnections.liveOf(user).address;
  }

  private static Counters.Use useOf(Transmission transmission) {
    if (transmission.isProbe()) {
      return Counters.Use.CONTROL;
    }
    return transmission.feed().transfer().isRepeat() ? Counters.Use.REPEATS : Counters.Use.VALUES;
  }

  /** The place in turn of the first who waits without the topic's key, or the number who wait. */
  private int firstUnannounced(Feed feed) {
    keys.renewIfPrivate(feed);
    int keyId = TopicKeys.of(feed.topic()).id();
    int first = 0;
    while (first < feed.waiting()
        && !PairRecovery.of(feed.inTurn(first)).needsAnnouncement(keyId)) {
      first++;
    }
    return first;
  }

  private static int topicBytes(Feed feed) {
    return FrameCodec.TOPIC_OVERHEAD_BYTES + feed.topic().name().getBytes(UTF_8).length;
  }
}
