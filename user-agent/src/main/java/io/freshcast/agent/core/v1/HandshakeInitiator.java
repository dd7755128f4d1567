package io.freshcast.agent.core.v1;

import io.freshcast.agent.core.Effects;
import io.freshcast.agent.core.Identity;
import io.freshcast.protocol.Mark;
import io.freshcast.protocol.Rejected;
import io.freshcast.protocol.radio.RadioParameters;
import io.freshcast.protocol.v1.Reset;
import io.freshcast.protocol.v1.handshake.Handshake;
import io.freshcast.protocol.v1.handshake.Hello;
import java.util.Arrays;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/**
 * One spell of saying hello to the stations in turn, until one answers.
 *
 * <p>An agent cannot tell a lost hello from one that waits in a queue behind a crowd's, so its gaps
 * grow. They start over at any sign that the way is free.
 */
final class HandshakeInitiator {
  private static final int TRIES_IN_A_ROW = 3;

  /** A hello is repeated so that a slow welcome still counts, but not for ever. */
  private static final int TRIES_OF_ONE_HELLO = 24;

  private static final long FIRST_GAP_NS = 600_000_000;

  /** On LoRa's slowest setting a hello takes this long, and the agent may not know the setting. */
  private static final long MODEM_GAP_NS = 6_000_000_000L;

  private static final long REFUSED_GAP_NS = 1_000_000_000;
  private static final double GROWTH = 2.2;

  /** The station sends no reminder while a crowd fills the channel, so after one it is loss. */
  private static final double GROWTH_ONCE_REMINDED = 1.3;

  /**
   * Reminders can be forged, so only this many count in a spell. A count for each hello would not
   * do, since reminders hasten the next hello.
   */
  private static final int MOST_REMINDERS = 4;

  /**
   * A welcome, and the station that it came from.
   *
   * @param tookNs since the gaps last started over. The round trip is hardly longer than that.
   */
  record Found(int station, Handshake.Welcome welcome, Mark offered, long helloEcho, long tookNs) {}

  private final long startNs;
  private final Identity identity;
  private final Mark mark;
  private final RandomGenerator random;
  private final @Nullable Handshake[] handshakes;
  private final int first;
  private final long longestGapNs;
  private final @Nullable RadioParameters radio;
  private int tries;
  private int sent;
  private int reminders;
  private long lastSentNs;
  private long gapNs;
  private long dueNs;
  private long gapsBeganNs;
  private double growth = GROWTH;

  HandshakeInitiator(
      Identity identity,
      Mark mark,
      int first,
      long longestGapNs,
      @Nullable RadioParameters radio,
      RandomGenerator random,
      long startNs) {
    this.identity = identity;
    this.mark = mark;
    this.first = first;
    this.longestGapNs = longestGapNs;
    this.random = random;
    this.radio = radio;
    this.startNs = startNs;
    handshakes = new Handshake[identity.stations()];
    gapNs = firstGapNs();
    dueNs = startNs;
    gapsBeganNs = startNs;
  }

  long poll(Effects effects, long nowNs) {
    if (nowNs >= dueNs) {
      if (tries == 0) {
        Arrays.setAll(handshakes, unused -> null);
      }
      int station = (first + tries / TRIES_IN_A_ROW) % handshakes.length;
      Handshake handshake = handshakes[station];
      if (handshake == null) {
        handshake =
            new Handshake(
                identity.name(),
                identity.key(),
                identity.keepsMarks() ? identity.offer().withMark(mark) : identity.offer(),
                random);
        handshakes[station] = handshake;
      }
      effects.sendHello(station, handshake.hello());
      lastSentNs = nowNs;
      tries = (tries + 1) % (TRIES_OF_ONE_HELLO * handshakes.length);
      long waitNs = Math.max(gapNs, affordableGapNs(++sent));
      dueNs = nowNs + waitNs * 3 / 4 + random.nextLong(waitNs / 2 + 1);
      // Each station in the list is a path of its own, so the gaps grow once in a round of them.
      gapNs = Math.min((long) (gapNs * Math.pow(growth, 1.0 / handshakes.length)), longestGapNs);
    }
    return dueNs;
  }

  /** The station has had a hello, and its welcome was lost. */
  void onReminded(long nowNs) {
    if (reminders < MOST_REMINDERS) {
      reminders++;
      growth = GROWTH_ONCE_REMINDED;
      startOver(Math.max(nowNs, lastSentNs + affordableGapNs(sent)), nowNs);
    }
  }

  /** The station's host has had a hello. A crowd may be waiting for the station to start. */
  void onRefused(long nowNs) {
    growth = GROWTH;
    startOver(nowNs + REFUSED_GAP_NS, nowNs);
  }

  boolean sent(long echo) {
    return Arrays.stream(handshakes)
        .anyMatch(one -> one != null && Reset.echoOf(one.hello()) == echo);
  }

  Found finish(byte[] welcome, long nowNs) throws Rejected {
    for (int station = 0; station < handshakes.length; station++) {
      Handshake handshake = handshakes[station];
      if (handshake != null && handshake.isAnsweredBy(welcome)) {
        return new Found(
            station,
            handshake.finish(welcome),
            mark,
            Reset.echoOf(handshake.hello()),
            nowNs - gapsBeganNs);
      }
    }
    throw new Rejected(Rejected.Reason.UNKNOWN_CONNECTION);
  }

  /** When to tell the operator that nothing answers. */
  long patientUntilNs() {
    return startNs + 5 * (radio == null ? FIRST_GAP_NS : firstGapNs());
  }

  private long firstGapNs() {
    if (radio == null) {
      return Math.min(FIRST_GAP_NS, longestGapNs);
    }
    return radio.modulation() == null
        ? MODEM_GAP_NS
        : Math.max(MODEM_GAP_NS / 2, 4 * radio.airNs(Hello.BYTES));
  }

  /**
   * After the first few, hellos take half of a duty cycle at most. The rest is needed once a
   * station answers.
   */
  private long affordableGapNs(int hellos) {
    return radio == null
        ? 0
        : (long) (radio.earnedInNs(Hello.BYTES) * Math.min(2, Math.pow(hellos, 2) / 16));
  }

  private void startOver(long byNs, long nowNs) {
    gapNs = firstGapNs();
    gapsBeganNs = nowNs;
    dueNs = Math.min(dueNs, byNs);
  }
}
