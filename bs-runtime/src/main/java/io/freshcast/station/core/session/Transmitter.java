package io.freshcast.station.core.session;

import static java.util.Objects.requireNonNull;

import io.freshcast.protocol.Frame;
import io.freshcast.protocol.RecordWriter;
import io.freshcast.protocol.Wire;
import io.freshcast.station.core.channel.Airtime;
import io.freshcast.station.core.channel.Pacer;
import io.freshcast.station.core.link.Address;
import io.freshcast.station.core.link.Link;
import io.freshcast.station.core.observe.Counters;
import java.util.ArrayDeque;
import java.util.LinkedHashMap;
import java.util.Map;
import javax.crypto.SecretKey;

/**
 * Packs sealed records into datagrams, one open for each address, and charges every packet to the
 * budget. A packet is {@link #begin}, some calls of {@link #add}, and {@link #end}.
 */
public final class Transmitter {
  /** With more addresses in a slot, the datagram that was begun first leaves early. */
  private static final int MAX_OPEN = 64;

  private final Map<Address, RecordWriter> open = new LinkedHashMap<>();
  private final ArrayDeque<RecordWriter> spare = new ArrayDeque<>();
  private final Pacer pacer;
  private final int mostRoom;
  private final int linkHeaderBytes;
  private final Link link;
  private final Counters counters;

  private RecordWriter writer;
  private int chargedBytes;

  public Transmitter(Airtime airtime, Pacer pacer, Link link, Counters counters) {
    this.link = link;
    this.counters = counters;
    this.pacer = pacer;
    linkHeaderBytes = airtime.linkHeaderBytes();
    writer = new RecordWriter(Wire.Kind.DOWN, airtime.datagramBytes());
    mostRoom = writer.room();
    spare.add(writer);
  }

  /** Whether frames of so many bytes, with the overhead of all but one, fit in a datagram. */
  boolean canEverFit(int frameBytes) {
    return frameBytes <= mostRoom;
  }

  boolean fits(int frameBytes) {
    return frameBytes <= writer.room();
  }

  /** Begins a packet, in the datagram that is open for its address if that has the room. */
  void begin(Address to, int frameBytes) {
    writer = open.computeIfAbsent(to, unused -> spare.isEmpty() ? writer.sibling() : spare.pop());
    if (!fits(frameBytes)) {
      send(to, writer.finish());
    } else if (open.size() > MAX_OPEN) {
      sendOldest();
    }
    chargedBytes = writer.isEmpty() ? 0 : linkBytes();
  }

  long add(int keyId, SecretKey key, Frame frame) {
    return writer.add(keyId, key, frame);
  }

  void end(Counters.Count kind) {
    charge(kind, linkBytes() - chargedBytes);
  }

  /** Sends a datagram that is not made of records. */
  void sendAlone(Address to, byte[] datagram) {
    charge(Counters.Count.PACKETS_CONTROL, datagram.length + linkHeaderBytes);
    send(to, datagram);
  }

  public void flush() {
    while (!open.isEmpty()) {
      sendOldest();
    }
  }

  private void sendOldest() {
    Address to = open.keySet().iterator().next();
    RecordWriter oldest = requireNonNull(open.remove(to));
    send(to, oldest.finish());
    spare.push(oldest);
  }

  private int linkBytes() {
    return writer.length() + linkHeaderBytes;
  }

  private void charge(Counters.Count kind, int linkBytes) {
    counters.add(kind);
    pacer.spend(linkBytes);
  }

  private void send(Address to, byte[] datagram) {
    counters.add(Counters.Count.DATAGRAMS_SENT);
    counters.add(Counters.Count.SENT_BYTES, datagram.length);
    link.send(to, datagram);
  }
}
