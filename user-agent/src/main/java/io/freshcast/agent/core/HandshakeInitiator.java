package io.freshcast.agent.core;

import io.freshcast.protocol.Rejected;
import io.freshcast.protocol.handshake.Handshake;
import java.util.Arrays;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/** One spell of saying hello to the stations in turn, until one answers. */
final class HandshakeInitiator {
  private static final int TRIES_IN_A_ROW = 3;

  /** A hello is repeated so that a slow welcome still counts, but not for ever. */
  private static final int TRIES_OF_ONE_HELLO = 24;

  private static final long FIRST_GAP_NS = 200_000_000;

  /** A welcome, and the station that it came from. */
  record Found(int station, Handshake.Welcome welcome) {}

  final long startNs;

  private final AgentCore.Identity identity;
  private final RandomGenerator random;
  private final @Nullable Handshake[] handshakes;
  private final int first;
  private final long longestGapNs;
  private int tries;
  private long gapNs;
  private long dueNs;

  HandshakeInitiator(
      AgentCore.Identity identity,
      int first,
      long longestGapNs,
      RandomGenerator random,
      long startNs) {
    this.identity = identity;
    this.first = first;
    this.longestGapNs = longestGapNs;
    this.random = random;
    this.startNs = startNs;
    handshakes = new Handshake[identity.stations()];
    gapNs = Math.min(FIRST_GAP_NS, longestGapNs);
    dueNs = startNs;
  }

  long poll(Effects effects, long nowNs) {
    if (nowNs >= dueNs) {
      if (tries == 0) {
        Arrays.setAll(handshakes, unused -> null);
      }
      int station = (first + tries / TRIES_IN_A_ROW) % handshakes.length;
      Handshake handshake = handshakes[station];
      if (handshake == null) {
        handshake = new Handshake(identity.name(), identity.key(), random);
        handshakes[station] = handshake;
      }
      effects.send(station, handshake.hello());
      tries = (tries + 1) % (TRIES_OF_ONE_HELLO * handshakes.length);
      dueNs = nowNs + gapNs / 2 + random.nextLong(gapNs / 2 + 1);
      gapNs = Math.min(gapNs * 5 / 4, longestGapNs);
    }
    return dueNs;
  }

  Found finish(byte[] welcome) throws Rejected {
    for (int station = 0; station < handshakes.length; station++) {
      Handshake handshake = handshakes[station];
      if (handshake != null && handshake.isAnsweredBy(welcome)) {
        return new Found(station, handshake.finish(welcome));
      }
    }
    throw new Rejected(Rejected.Reason.UNKNOWN_CONNECTION);
  }
}
