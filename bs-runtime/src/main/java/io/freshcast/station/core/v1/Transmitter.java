package io.freshcast.station.core.v1;

import static java.util.Objects.requireNonNull;

import io.freshcast.protocol.v1.Datagram;
import io.freshcast.protocol.v1.Frame;
import io.freshcast.protocol.v1.RecordWriter;
import io.freshcast.station.core.channel.Channel;
import io.freshcast.station.core.channel.Departure;
import io.freshcast.station.core.link.Address;
import io.freshcast.station.core.link.Link;
import io.freshcast.station.core.link.LinkParameters;
import io.freshcast.station.core.observe.Counters;
import java.util.ArrayDeque;
import java.util.LinkedHashMap;
import java.util.Map;
import javax.crypto.SecretKey;
import org.jspecify.annotations.Nullable;

/**
 * Packs sealed records into datagrams, one open for each address, and charges every packet to the
 * channel. A packet is {@link #begin}, some calls of {@link #add}, and {@link #end}.
 */
final class Transmitter {
  /** With more addresses in a slot, the datagram that was begun first leaves early. */
  private static final int MAX_OPEN = 64;

  /** A datagram that is being filled. */
  private static final class Open {
    final RecordWriter writer;
    @Nullable Departure departure;

    Open(RecordWriter writer) {
      this.writer = writer;
    }
  }

  private final Map<Address, Open> open = new LinkedHashMap<>();
  private final ArrayDeque<Open> spare = new ArrayDeque<>();

  private final Channel channel;
  private final int mostRoom;
  private final int linkHeaderBytes;
  private final Link link;
  private final Counters counters;
  private Open current;
  private int packetBytes;
  private long highestNumber;

  Transmitter(LinkParameters parameters, Channel channel, Link link, Counters counters) {
    this.link = link;
    this.counters = counters;
    this.channel = channel;
    linkHeaderBytes = parameters.headerBytes();
    current = new Open(new RecordWriter(Datagram.Kind.DOWN, parameters.datagramBytes()));
    mostRoom = current.writer.room();
    spare.add(current);
  }

  /** No record has been sent with a higher number. */
  long highestNumber() {
    return highestNumber;
  }

  int lastPacketBytes() {
    return packetBytes;
  }

  boolean hasOpenDatagram() {
    return !open.isEmpty();
  }

  /** Whether frames of so many bytes, with the overhead of all but one, fit in a datagram. */
  boolean canEverFit(int frameBytes) {
    return frameBytes <= mostRoom;
  }

  /** The largest frame that a datagram holds. */
  int mostRoom() {
    return mostRoom;
  }

  boolean fits(int frameBytes) {
    return frameBytes <= current.writer.room();
  }

  /** Whether a datagram is open for an address, and has room for a frame. */
  boolean fitsOpen(Address to, int frameBytes) {
    Open datagram = open.get(to);
    return datagram != null && frameBytes <= datagram.writer.room();
  }

  /** Begins a packet, in the datagram that is open for its address if that has the room. */
  Departure begin(Address to, int frameBytes, long nowNs) {
    current =
        open.computeIfAbsent(
            to, unused -> spare.isEmpty() ? new Open(current.writer.sibling()) : spare.pop());
    if (!fits(frameBytes)) {
      send(to, current.writer.finish());
    } else if (open.size() > MAX_OPEN) {
      sendOldest();
    }
    if (current.writer.isEmpty()) {
      current.departure = channel.depart(nowNs);
    }
    packetBytes = 0;
    return requireNonNull(current.departure);
  }

  /** Returns the record's number. The datagram's headers are charged to its first record. */
  long add(int keyId, SecretKey key, Frame frame, Counters.Use use) {
    RecordWriter writer = current.writer;
    int before = writer.isEmpty() ? -linkHeaderBytes : writer.length();
    long number = writer.add(keyId, key, frame);
    highestNumber = Math.max(highestNumber, number);
    spend(requireNonNull(current.departure), writer.length() - before, use);
    return number;
  }

  /** Returns the packet's bytes on the link. */
  int end(Counters.Count kind) {
    counters.add(kind);
    return packetBytes;
  }

  /** Sends a datagram that is not made of records. */
  Departure sendAlone(Address to, byte[] datagram, long nowNs) {
    Departure departure = channel.depart(nowNs);
    packetBytes = 0;
    spend(departure, datagram.length + linkHeaderBytes, Counters.Use.CONTROL);
    end(Counters.Count.PACKETS_CONTROL);
    send(to, datagram);
    return departure;
  }

  void flush() {
    while (!open.isEmpty()) {
      sendOldest();
    }
  }

  private void sendOldest() {
    Address to = open.keySet().iterator().next();
    Open oldest = requireNonNull(open.remove(to));
    send(to, oldest.writer.finish());
    spare.push(oldest);
  }

  private void spend(Departure departure, int linkBytes, Counters.Use use) {
    packetBytes += linkBytes;
    channel.spend(departure, linkBytes);
    counters.add(use, linkBytes);
  }

  private void send(Address to, byte[] datagram) {
    counters.add(Counters.Count.DATAGRAMS_SENT);
    counters.add(Counters.Count.SENT_BYTES, datagram.length);
    link.send(to, datagram);
  }
}
