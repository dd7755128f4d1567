package io.freshcast.station.cell;

import io.freshcast.protocol.Frame;
import io.freshcast.protocol.RecordWriter;
import io.freshcast.protocol.Wire;
import io.freshcast.station.schedule.Airtime;
import io.freshcast.station.schedule.Pacer;
import java.net.InetSocketAddress;
import javax.crypto.SecretKey;
import org.jspecify.annotations.Nullable;

/** Packs sealed records into datagrams, and charges every packet to the budget. */
final class Transmitter {
  private final Pacer pacer;

  private final RecordWriter writer;
  private final int mostRoom;
  private final Outlet outlet;
  private final Counters counters;
  private @Nullable InetSocketAddress destination;
  private int chargedBytes;

  Transmitter(Airtime airtime, Pacer pacer, Outlet outlet, Counters counters) {
    this.outlet = outlet;
    this.counters = counters;
    this.pacer = pacer;
    writer = new RecordWriter(Wire.Kind.DOWN, airtime.datagramBytes());
    mostRoom = writer.room();
  }

  /** Whether frames of so many bytes, with the overhead of all but one, fit in a datagram. */
  boolean canEverFit(int frameBytes) {
    return frameBytes <= mostRoom;
  }

  boolean fits(int frameBytes) {
    return frameBytes <= writer.room();
  }

  /** Begins a packet, in the open datagram if that goes the same way and has the room. */
  void begin(InetSocketAddress to, int frameBytes) {
    if (!to.equals(destination) || !fits(frameBytes)) {
      flush();
    }
    destination = to;
  }

  long add(int lane, SecretKey key, Frame frame) {
    return writer.add(lane, key, frame);
  }

  void end(Counters.Count kind) {
    int linkBytes = writer.length() + Airtime.LINK_HEADER_BYTES;
    charge(kind, linkBytes - chargedBytes);
    chargedBytes = linkBytes;
  }

  /** Sends a datagram that is not made of records. */
  void sendAlone(InetSocketAddress to, byte[] datagram) {
    charge(Counters.Count.PACKETS_CONTROL, datagram.length + Airtime.LINK_HEADER_BYTES);
    send(to, datagram);
  }

  void flush() {
    if (destination != null && !writer.isEmpty()) {
      send(destination, writer.finish());
      chargedBytes = 0;
    }
  }

  private void charge(Counters.Count kind, int linkBytes) {
    counters.add(kind);
    pacer.spend(linkBytes);
  }

  private void send(InetSocketAddress to, byte[] datagram) {
    counters.add(Counters.Count.DATAGRAMS_SENT);
    counters.add(Counters.Count.SENT_BYTES, datagram.length);
    outlet.send(to, datagram);
  }
}
