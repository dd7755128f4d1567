package io.freshcast.station.mqtt.client;

import io.freshcast.station.core.inbox.Inbox;
import io.freshcast.station.core.timer.TimerHeap;
import io.freshcast.station.mqtt.Mistakes;
import io.freshcast.station.mqtt.Publish;
import io.freshcast.station.mqtt.broker.Answer;
import io.freshcast.station.mqtt.broker.BrokerSession;
import io.freshcast.station.mqtt.broker.Requests;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.function.LongSupplier;

/**
 * Notices a broker that grants subscriptions and then delivers nothing, as Mosquitto does where its
 * access rules forbid reading. Quiet topics look the same, so two things must come together. The
 * station has reason to expect a message on a new connection, and the broker also keeps back the
 * <i>probe</i>, a retained topic of its own that it gives to anyone while it has no rules.
 */
final class SilenceWatch {
  static final String PROBE = BrokerSession.PROBE;

  private static final long LONGEST_PATIENCE_NS = 30_000_000_000L;
  private static final int KEEP_ALIVES_OF_PATIENCE = 3;

  /** Some brokers replay after their answer. */
  private static final long PROBE_NS = 1_000_000_000;

  /** After so many messages, a silence of so many times the longest so far is taken to be odd. */
  private static final int STEADY_MESSAGES = 20;

  private static final int ODD_SILENCES = 4;

  private enum Phase {
    IDLE,
    WAITING,
    PROBING,
    PROBE_GRANTED,
    REPORTED
  }

  private final Inbox inbox;
  private final Mistakes mistakes;
  private final LongSupplier clock;
  private final long patienceNs;

  private Phase phase = Phase.IDLE;
  private long dueNs = TimerHeap.NEVER;

  private int probeId;

  /** A broker that has hung up at the probe is not asked again. */
  private boolean mayProbe = true;

  private long messages;
  private long heardNs;
  private long longestSilenceNs;

  SilenceWatch(Duration keepAlive, Inbox inbox, Mistakes mistakes, LongSupplier clock) {
    this.inbox = inbox;
    this.mistakes = mistakes;
    this.clock = clock;
    patienceNs = Math.min(LONGEST_PATIENCE_NS, KEEP_ALIVES_OF_PATIENCE * keepAlive.toNanos());
  }

  /** {@code resumed} says whether the broker had the session, and so still has what it retained. */
  void onConnected(boolean resumed) {
    heardNs = clock.getAsLong();
    mayProbe &= phase != Phase.PROBING;
    if (!mayProbe) {
      acquit();
    } else if (phase == Phase.PROBE_GRANTED
        || phase == Phase.REPORTED
        || inbox.storedBytes() == 0
        || (resumed && !inbox.retainedTopics().isEmpty())) {
      enter(Phase.WAITING, heardNs + patienceNs);
    } else if (messages >= STEADY_MESSAGES) {
      enter(Phase.WAITING, heardNs + Math.max(patienceNs, ODD_SILENCES * longestSilenceNs));
    } else {
      acquit();
    }
  }

  /** A connection that brought nothing says nothing of how long the topics can be quiet. */
  void onDisconnected() {
    if (phase == Phase.IDLE) {
      endSilence();
    }
  }

  /** Returns whether a message is only the probe, and no update. */
  boolean onPublish(Publish publish) {
    boolean isProbe =
        publish.topic().equals(PROBE)
            && publish.qos() == 0
            && inbox.roster().wanting(PROBE).isEmpty();
    if (!isProbe && inbox.roster().isStatus(publish.topic())) {
      return false;
    }
    if (!isProbe) {
      messages++;
      endSilence();
    }
    acquit();
    return isProbe;
  }

  void onAnswer(Answer answer) {
    if (phase != Phase.PROBING || answer.id() != probeId) {
      return;
    }
    if (answer.codes().contains(Answer.REFUSED)) {
      acquit(); // it checks its rules at a subscription, so those that it granted are good
    } else {
      enter(Phase.PROBE_GRANTED, clock.getAsLong() + PROBE_NS);
    }
  }

  /**
   * Does what is due, and returns when to call again. It is called only while all of the station's
   * subscriptions stand.
   *
   * @param replay asks for the retained messages, which a broker does not send when its rules are
   *     mended
   */
  long poll(Requests requests, Runnable replay) {
    long nowNs = clock.getAsLong();
    if (nowNs < dueNs) {
      return dueNs;
    }
    if (phase == Phase.WAITING) {
      probe(requests);
    } else {
      mistakes.report(Mistakes.Kind.NOTHING_DELIVERED);
      enter(Phase.REPORTED, nowNs + patienceNs);
      replay.run();
    }
    return nowNs;
  }

  private void probe(Requests requests) {
    Set<String> filters = inbox.roster().filters();
    if (filters.isEmpty()) {
      acquit();
      return;
    }
    if (filters.contains(PROBE)) {
      enter(Phase.PROBE_GRANTED, clock.getAsLong());
      return;
    }
    probeId =
        requests.subscribe(
            List.of(new Requests.Subscription(PROBE, 0, /* replay= */ true)), Requests.UNLABELLED);
    requests.unsubscribe(List.of(PROBE));
    enter(Phase.PROBING, TimerHeap.NEVER);
  }

  private void endSilence() {
    long nowNs = clock.getAsLong();
    longestSilenceNs = Math.max(longestSilenceNs, nowNs - heardNs);
    heardNs = nowNs;
  }

  private void acquit() {
    if (phase != Phase.IDLE) {
      mistakes.withdraw(Mistakes.Kind.NOTHING_DELIVERED);
      enter(Phase.IDLE, TimerHeap.NEVER);
    }
  }

  private void enter(Phase next, long untilNs) {
    phase = next;
    dueNs = untilNs;
  }
}
