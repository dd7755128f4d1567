package io.freshcast.station.mqtt.broker;

import static java.util.Objects.requireNonNull;

import io.freshcast.station.core.timer.TimerHeap;
import io.freshcast.station.mqtt.PublishAckQueue;
import java.util.ArrayList;
import java.util.List;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Paces the requests to a broker. The answer to a request that changes nothing is a <i>barrier</i>:
 * the broker has read all before it. Mosquitto has by then also sent what they asked for, but MQTT
 * does not promise that.
 *
 * <p>The broker keeps QoS 1 messages back while its window of unacknowledged ones is full. So this
 * goes in rounds: a barrier, and then the acknowledgements. A full window makes each round at least
 * as long as the last: Mosquitto 2.0 lets a whole window go for each acknowledgement.
 */
final class Drain {
  /** Unsubscribing from this, which nobody subscribes to, is the barrier. */
  private static final List<String> NOTHING = List.of("freshcast-barrier-8f3a61c2");

  /** The first rounds may be odd ones, with a window that was partly taken. */
  private static final int FEWEST_ROUNDS = 3;

  private static final long LONGEST_NS = 20_000_000_000L;
  private static final long FIRST_RETRY_NS = 500_000_000;
  private static final int MOST_DOUBLINGS = 6;

  private final Requests requests;
  private final PublishAckQueue acks;
  private final CongestionWatch congestion;
  private final LongSupplier clock;

  /** The unanswered barriers of this round, oldest first. */
  private final List<Integer> barriers = new ArrayList<>();

  private @Nullable Runnable then;
  private long endNs;
  private long retryNs = TimerHeap.NEVER;
  private int rounds;
  private int lastRound;

  private boolean lostAnswer;

  Drain(Requests requests, PublishAckQueue acks, CongestionWatch congestion, LongSupplier clock) {
    this.congestion = congestion;
    this.requests = requests;
    this.acks = acks;
    this.clock = clock;
  }

  void begin(Runnable whenDrained) {
    then = whenDrained;
    endNs = clock.getAsLong() + LONGEST_NS;
    rounds = 0;
    lastRound = 0;

    lostAnswer = false;
    acknowledge(this::ask);
  }

  boolean isRunning() {
    return then != null;
  }

  /** Whether the broker has dropped an answer. Mosquitto drops any packet at a full queue. */
  boolean lostAnswer() {
    return lostAnswer;
  }

  /** The most QoS 1 messages that this round or the last has brought. */
  int window() {
    return Math.max(lastRound, acks.size());
  }

  void onAnswer(int id) {
    int place = barriers.indexOf(id);
    if (place < 0) {
      return;
    }
    lostAnswer |= place > 0;
    barriers.clear();
    retryNs = TimerHeap.NEVER;
    int round = acks.size();
    boolean mayBeFull = round > 0 && (++rounds < FEWEST_ROUNDS || round >= lastRound);

    lastRound = round;
    if (mayBeFull && clock.getAsLong() < endNs) {
      acknowledge(this::ask);
    } else {
      Runnable next = requireNonNull(then);
      then = null;
      acknowledge(() -> {});
      next.run();
    }
  }

  /** Asks again if that is due, and returns when it next may be. */
  long poll() {
    if (clock.getAsLong() >= retryNs) {
      ask();
    }
    return retryNs;
  }

  /** From here on, only the disk can keep the broker's window shut. */
  private void acknowledge(Runnable afterwards) {
    if (acks.size() > 0) {
      congestion.onMessage(/* isLive= */ false, clock.getAsLong());
    }
    acks.send(afterwards);
  }

  private void ask() {
    retryNs = clock.getAsLong() + (FIRST_RETRY_NS << Math.min(barriers.size(), MOST_DOUBLINGS));
    barriers.add(requests.unsubscribe(NOTHING));
  }
}
