package io.freshcast.station.core.recovery;

import io.freshcast.protocol.Receipt;
import io.freshcast.station.core.channel.Departure;
import io.freshcast.station.core.state.User;
import io.freshcast.station.core.state.Version;
import io.freshcast.station.core.timer.TimerHeap;
import io.freshcast.station.core.wire.WireFormat;
import java.util.ArrayDeque;
import java.util.Iterator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What one polled user has been asked, and how it answers. */
public final class Polling {
  /** The chance that a link is down, before a request has gone unanswered. Found by experiment. */
  private static final double OUTAGE_PRIOR = 0.01;

  /** A link is taken to be down at this doubt, after at least so many unanswered requests. */
  private static final double DOUBT_TO_GIVE_UP = 0.9;

  private static final int FEWEST_UNANSWERED = 3;

  /** A request covers again what so many before it do, in case their answers are lost. */
  private static final int RECOVERED_REQUESTS = 2;

  /** An answer that is later than this more likely met a passing queue than a long path. */
  private static final long LONG_PATH_NS = 1_000_000_000;

  static final double MOST_ANSWER_RATE = 0.97;

  private static final int MAX_OVERDUE = 16;
  private static final long LEAST_MARGIN_NS = 500_000;
  private static final int MEMORY_ANSWERS = 32;

  private final int bareAckBytes;
  private final int window;
  private final ArrayDeque<SentPacket> inFlight;
  private final ArrayDeque<AckRequest> pending = new ArrayDeque<>(2);
  private final ArrayDeque<AckRequest> overdue = new ArrayDeque<>(2);

  /** How much later than its airtime an answer comes. */
  private final RttEstimator lateness = new RttEstimator();

  /** The records that the user may have heard, which is also the place of the last. */
  private long offered;

  private double usualTries = 1.25;
  private int answers;
  private double bytesPerRecord = 2;
  private int unanswered;
  private double doubt;

  Polling(WireFormat format, ArrayDeque<SentPacket> inFlight, long roundTripNs) {
    bareAckBytes = format.bareAckBytes();
    window = format.ackWindow();
    this.inFlight = inFlight;
    lateness.guess(Math.min(roundTripNs, LONG_PATH_NS));
  }

  /** Returns null for a user that acknowledges unasked. */
  public static @Nullable Polling of(User user) {
    return Acks.of(user) instanceof PolledAcks acks ? acks.polling : null;
  }

  /** The requests that an answer takes. */
  double usualTries() {
    return usualTries;
  }

  /** The share of requests that are answered. */
  double answerRate() {
    return Math.min(MOST_ANSWER_RATE, 1 / usualTries);
  }

  /**
   * The chance that its link is down, by Bayes' rule from the requests since its last answer. Odds
   * under one to two count as none, or every lost ACK would inflate the reported AoS.
   */
  public double doubt() {
    return doubt;
  }

  /** The requests that have timed out since its last answer. */
  int unanswered() {
    return unanswered;
  }

  /** The delay of its path one way, beyond airtime. */
  long delayNs() {
    return lateness.smoothedNs() / 2;
  }

  /** The depth of a request that is the next record. */
  public int depth() {
    long from = inFlight.isEmpty() ? offered + 1 : inFlight.element().place;
    if (pending.size() > RECOVERED_REQUESTS) {
      Iterator<AckRequest> newestFirst = pending.descendingIterator();
      for (int i = 0; i < RECOVERED_REQUESTS; i++) {
        newestFirst.next();
      }
      from = Math.max(from, newestFirst.next().place() + 1);
    }
    return (int) Math.min(window, offered + 2 - from);
  }

  /** The expected size on the link of an answer. It is larger where records are of many topics. */
  public int ackBytes(int depth) {
    return bareAckBytes + (int) (depth * bytesPerRecord);
  }

  /** Whether an answer that will tell of this packet is on its way. */
  boolean awaitsAnswerOn(SentPacket packet) {
    return packet.place <= askedUpTo();
  }

  /** How many records have followed a packet. No request can reach back further than the window. */
  public long recordsAfter(SentPacket packet) {
    return offered - packet.place;
  }

  /** The records since the last one that a pending request or an answer covers. */
  public long recordsNotAskedAbout() {
    return inFlight.isEmpty() ? 0 : offered - Math.max(askedUpTo(), inFlight.element().place - 1);
  }

  /** The oldest packet of a value still on offer that no pending request covers. */
  public @Nullable SentPacket oldestToConfirm() {
    SentPacket oldest = null;
    for (Iterator<SentPacket> packets = inFlight.descendingIterator(); packets.hasNext(); ) {
      SentPacket packet = packets.next();
      if (awaitsAnswerOn(packet)) {
        break;
      }
      Version version = packet.version();
      if (version.equals(packet.pair.feed().version())
          && version.number() > packet.pair.heldVersion()
          && (packet.next == null || packet.piece().needsOwnVerdict())) {
        oldest = packet;
      }
    }
    return oldest;
  }

  /** The number of records that the user may have heard. */
  public long offered() {
    return offered;
  }

  /** Counts a record that the user may hear, and returns its place. */
  long offer() {
    return ++offered;
  }

  /** The latest record asked for an ACK. */
  void onAsked(long number, int depth, Departure departure, @Nullable SentPacket value) {
    pending.add(new AckRequest(number, offered, offered - depth + 1, departure, value));
  }

  /** Whether no answer can tell of a packet any more. */
  boolean isOutOfReach(SentPacket packet) {
    return recordsAfter(packet) >= window - 1
        && (pending.isEmpty() || packet.place < pending.element().fromPlace());
  }

  /** When the oldest request times out, or {@link TimerHeap#NEVER}. */
  long dueNs() {
    if (pending.isEmpty()) {
      return TimerHeap.NEVER;
    }
    Departure departure = pending.element().departure();
    long airNs = departure.answeredNs() - departure.sentNs();
    return departure.answeredNs() + lateness.timeoutNs(LEAST_MARGIN_NS + airNs / 8);
  }

  /** Gives up on the oldest request. A late answer to it still counts. */
  AckRequest onTimeout() {
    AckRequest request = pending.remove();
    if (overdue.size() == MAX_OVERDUE) {
      // The oldest stay, or behind a long queue no answer would be timed and the rate never fall.
      overdue.removeLast();
    }
    overdue.add(request);
    unanswered++;
    double byChance = (1 - OUTAGE_PRIOR) * Math.pow(1 - answerRate(), unanswered);
    doubt = Math.max(0, (OUTAGE_PRIOR - byChance / 2) / (OUTAGE_PRIOR + byChance));
    doubt = doubt > DOUBT_TO_GIVE_UP && unanswered >= FEWEST_UNANSWERED ? 1 : doubt;
    return request;
  }

  /** Takes an ACK with receipts, and returns the latest request that it answers, if any. */
  @Nullable AckRequest onAck(Ack ack) {
    AckRequest answered = null;
    int tries = 0;
    for (AckRequest request; (request = takeUpTo(ack.highest())) != null; tries++) {
      answered = lists(ack.receipts(), request.number()) ? request : answered;
    }
    if (answered != null) {
      // One long outage must not teach it too much patience.
      answers = Math.min(answers + 1, MEMORY_ANSWERS);
      usualTries += (Math.min(tries, 4 * usualTries) - usualTries) / (answers + 2);
      double depth = (double) (answered.place() - answered.fromPlace() + 1);
      bytesPerRecord +=
          (Math.max(0, ack.linkBytes() - bareAckBytes) / depth - bytesPerRecord)
              * depth
              / (depth + window / 4.0);
    }
    unanswered = 0;
    doubt = 0;
    return answered;
  }

  /** An answer has come so much later than its airtime. */
  void onTimed(long lateNs) {
    lateness.sample(Math.min(lateNs, Math.max(LONG_PATH_NS, 2 * lateness.smoothedNs())));
  }

  private @Nullable AckRequest takeUpTo(long number) {
    ArrayDeque<AckRequest> requests = overdue.isEmpty() ? pending : overdue;
    return requests.isEmpty() || requests.element().number() > number ? null : requests.remove();
  }

  private long askedUpTo() {
    return pending.isEmpty() ? 0 : pending.getLast().place();
  }

  private static boolean lists(List<Receipt> receipts, long number) {
    int at = receipts.size() - 1;
    while (at > 0 && receipts.get(at).number() > number) {
      at--;
    }
    return receipts.get(at).number() == number;
  }
}
