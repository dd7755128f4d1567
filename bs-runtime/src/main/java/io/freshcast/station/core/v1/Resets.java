package io.freshcast.station.core.v1;

import static java.util.Objects.requireNonNull;

import io.freshcast.protocol.Epoch;
import io.freshcast.protocol.v1.Reset;
import io.freshcast.station.core.link.Address;
import io.freshcast.station.core.timer.TimerHeap;
import java.util.ArrayDeque;
import java.util.function.IntSupplier;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/**
 * The resets that are owed, to agents whose connection the station does not know.
 *
 * <p>On a modem the station also hears other cells' agents, and must leave those alone. So there
 * its connections' key ids begin with a <i>tag</i> that is taken from its store. Its own agents may
 * not speak for hours, so it also sends a few resets unasked when it starts.
 */
final class Resets {
  private static final int MAX_OWED = 16;
  private static final long[] BEACONS_NS = {0, 20_000_000_000L, 120_000_000_000L};

  /**
   * The bits of a key id below its tag, and the largest prime that leaves room for a 1 to be added.
   */
  private static final int OWN_BITS = 20;

  private static final int OWN_PRIME = 1_048_573;

  private record Owed(Address to, long echo) {}

  private final ArrayDeque<Owed> owed = new ArrayDeque<>();
  private final Transmitter transmitter;
  private final @Nullable Address modemGroup;
  private Epoch epoch = new Epoch(0, 0, 0);
  private int beacons = BEACONS_NS.length;

  /** {@code modemGroup} is null over IP. */
  Resets(Transmitter transmitter, @Nullable Address modemGroup) {
    this.transmitter = transmitter;
    this.modemGroup = modemGroup;
  }

  /** Returns key ids for the connections of a station on a modem. */
  static IntSupplier taggedKeyIds(Epoch epoch, RandomGenerator random) {
    IntSupplier own = TopicKeys.forConnections(random, OWN_PRIME);
    return () -> (tagOf(epoch) << OWN_BITS) | own.getAsInt();
  }

  void setEpoch(Epoch next) {
    epoch = next;
    beacons = modemGroup == null ? BEACONS_NS.length : 0;
  }

  /** Takes a datagram on a key id that has no connection. */
  void add(int keyId, byte[] datagram, Address from) {
    if (owed.size() < MAX_OWED && (modemGroup == null || keyId >>> OWN_BITS == tagOf(epoch))) {
      owed.add(new Owed(from, Reset.echoOf(datagram)));
    }
  }

  long nextNs() {
    return !owed.isEmpty()
        ? 0
        : beacons < BEACONS_NS.length ? BEACONS_NS[beacons] : TimerHeap.NEVER;
  }

  /** Sends the one that is due. */
  void sendNext(long nowNs) {
    Owed next = owed.poll();
    if (next == null) {
      beacons++;
      next = new Owed(requireNonNull(modemGroup), 0);
    }
    if (modemGroup != null) {
      owed.clear(); // every agent hears this one
    }
    send(next.to(), next.echo(), nowNs);
  }

  void send(Address to, long echo, long nowNs) {
    transmitter.sendAlone(
        to, modemGroup == null ? Reset.echoing(echo) : Reset.onModem(epoch, echo), nowNs);
  }

  int bytes() {
    return modemGroup == null ? Reset.BYTES : Reset.MODEM_BYTES;
  }

  private static int tagOf(Epoch epoch) {
    return (int) epoch.store() & (Integer.MAX_VALUE >>> OWN_BITS);
  }
}
