package io.freshcast.station.core;

import io.freshcast.protocol.Receipt;
import io.freshcast.protocol.radio.Modulation;
import io.freshcast.protocol.radio.RadioParameters;
import io.freshcast.station.core.budget.Ceiling;
import io.freshcast.station.core.channel.Channel;
import io.freshcast.station.core.estimate.Estimator;
import io.freshcast.station.core.link.LinkParameters;
import io.freshcast.station.core.liveness.LivenessMonitor;
import io.freshcast.station.core.observe.Events;
import io.freshcast.station.core.recovery.Ack;
import io.freshcast.station.core.recovery.AckMode;
import io.freshcast.station.core.recovery.Acks;
import io.freshcast.station.core.recovery.FeedRecovery;
import io.freshcast.station.core.recovery.LossDetector;
import io.freshcast.station.core.recovery.Polling;
import io.freshcast.station.core.recovery.SentRecord;
import io.freshcast.station.core.roster.Profile;
import io.freshcast.station.core.state.Feed;
import io.freshcast.station.core.state.Ledger;
import io.freshcast.station.core.state.Topic;
import io.freshcast.station.core.state.User;
import io.freshcast.station.core.transfer.Transfers;
import io.freshcast.station.core.wire.WireFormat;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.LongStream;

/**
 * A radio cell for unit tests: the parts of the core below the scheduler, on a clock that the test
 * sets. Sizes and times are round, so that expected values can be worked out by hand.
 */
public final class Cell {
  public static final long MS = 1_000_000;
  public static final long SECOND = 1000 * MS;
  public static final long SLOT = 10 * MS;
  public static final long ROUND_TRIP = 4 * MS;
  public static final long KEEP_ALIVE = 2 * SECOND;
  public static final int KEY_ID = 1;
  public static final Ceiling PACKET_A_SLOT = new Ceiling(SLOT, 1, 0);
  public static final LinkParameters IP = new LinkParameters(1200, 42, null);

  /** The largest frame of {@link #radio}. It takes 200 ms of air. */
  public static final int FRAME_BYTES = 163;

  /**
   * A packet carries a whole value of 100 bytes or a fragment of 80, and adds 50, of which 40 are
   * its datagram's. A lifetime takes 10 more.
   */
  public static final WireFormat FORMAT = new RoundFormat(40, 45, 60, 70, 32);

  public final Channel channel;
  public final Ledger ledger;
  public final LivenessMonitor liveness;
  public final LossDetector losses;
  public long nowNs;

  private final Estimator estimator = new Estimator(SLOT);
  private Consumer<Feed> listener = feed -> {};
  private long versions;
  private long records;

  private Cell(Channel channel) {
    this.channel = channel;
    Transfers transfers = new Transfers(FORMAT, PACKET_A_SLOT, IP);
    ledger =
        new Ledger(
            SLOT, transfers, /* broadcast= */ true, /* queues= */ false, this::onFeedChanged);
    liveness = new LivenessMonitor(ledger, Events.NONE, KEEP_ALIVE);
    losses =
        new LossDetector(
            SLOT, FORMAT, channel, ledger, estimator, liveness, Events.NONE, this::onFeedChanged);
  }

  public static Cell slotted() {
    return new Cell(Channel.of(PACKET_A_SLOT, IP, /* strictSlots= */ true));
  }

  /** Its channel has learnt a microsecond a byte, so the ceiling makes each packet take a slot. */
  public static Cell learnt() {
    Channel channel = Channel.of(PACKET_A_SLOT, IP, /* strictSlots= */ false);
    channel.onUntimedAnswer(channel.depart(0), 1, 1000);
    return new Cell(channel);
  }

  public static RadioParameters radio(double dutyCycle) {
    return new RadioParameters(FRAME_BYTES, dutyCycle, new Modulation.Hdlc(8000, 0));
  }

  /** Tells a policy of each feed that may have become worth sending. */
  public void tell(Consumer<Feed> policy) {
    listener = policy;
  }

  /** Adds a user who is online, and whose link is known to deliver a share {@code p}. */
  public User join(AckMode acks, double p) {
    return join(acks, p, 1);
  }

  public User join(AckMode acks, double p, double weight) {
    User user = ledger.addUser("user", new Profile(weight, p, null, /* pinned= */ true));
    estimator.startLink(user, null);
    liveness.watch(user, p);
    losses.onNewConnection(user, acks, ROUND_TRIP);
    liveness.onJoin(user, KEEP_ALIVE, nowNs);
    liveness.updateState(user, nowNs);
    return user;
  }

  /** Adds a topic that is known to change in one slot of ten, and has no value yet. */
  public Feed emptyFeed(User... users) {
    Topic topic = new Topic("topic");
    estimator.assumeRate(topic, 0.1, /* pinned= */ true);
    ledger.setAudience(topic, List.of(users), nowNs);
    return topic.feeds().get(0);
  }

  /** Adds such a topic, and gives it a small value now. */
  public Feed feed(User... users) {
    return update(emptyFeed(users));
  }

  public Feed update(Feed feed) {
    return update(feed, new byte[10]);
  }

  public Feed update(Feed feed, byte[] payload) {
    ledger.update(feed.topic(), ++versions, payload, null, nowNs, nowNs);
    return feed;
  }

  /** Sends a feed's next packet, with its announcement, and returns the record's number. */
  public long send(Feed feed) {
    feed.transfer().pickNextPacket();
    SentRecord record = nextRecord();
    for (int i = 0; i < feed.waiting(); i++) {
      losses.onAnnounced(feed.pair(i), KEY_ID);
      losses.onSent(feed.pair(i), record);
    }
    ledger.onSent(feed, 1, nowNs);
    return record.number();
  }

  public SentRecord nextRecord() {
    return new SentRecord(++records, KEY_ID, 0, channel.depart(nowNs), nowNs);
  }

  /** Sends a poll, and returns the record's number. */
  public long poll(User user) {
    int depth = Polling.of(user).depth();
    SentRecord record = nextRecord();
    losses.onOverheard(user, nowNs);
    losses.onAsked(user, record.number(), depth, record.departure(), null);
    return record.number();
  }

  /** Takes an ACK that lists these records, and gives the verdicts that follow. */
  public void ack(User user, long... numbers) {
    List<Receipt> receipts =
        LongStream.of(numbers).mapToObj(number -> new Receipt(number, KEY_ID, true)).toList();
    losses.onAck(user, new Ack(receipts, FORMAT.bareAckBytes()), nowNs);
    losses.detectLosses(user, nowNs);
  }

  /** Moves the clock to a user's next time-out, and lets that happen. */
  public void timeOut(User user) {
    nowNs = Acks.of(user).dueNs();
    losses.detectLosses(user, nowNs);
  }

  private void onFeedChanged(Feed feed) {
    if (FeedRecovery.isOpen(feed)) {
      listener.accept(feed);
    }
  }

  private record RoundFormat(
      int datagramOverheadBytes, int pollBytes, int bareAckBytes, int eagerAckBytes, int ackWindow)
      implements WireFormat {
    @Override
    public int largestWhole(boolean expires) {
      return expires ? 90 : 100;
    }

    @Override
    public int stride(boolean expires) {
      return expires ? 70 : 80;
    }

    @Override
    public int packetOverheadBytes(boolean expires) {
      return expires ? 60 : 50;
    }
  }
}
