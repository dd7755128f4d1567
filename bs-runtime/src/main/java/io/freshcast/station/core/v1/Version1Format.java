package io.freshcast.station.core.v1;

import io.freshcast.protocol.v1.Frame;
import io.freshcast.protocol.v1.FrameCodec;
import io.freshcast.protocol.v1.RecordWriter;
import io.freshcast.protocol.v1.ack.EagerAcknowledger;
import io.freshcast.protocol.v1.ack.PolledAcknowledger;
import io.freshcast.station.core.channel.Sample;
import io.freshcast.station.core.link.LinkParameters;
import io.freshcast.station.core.recovery.Ack;
import io.freshcast.station.core.wire.WireFormat;

/** The sizes of wire version 1 on one link. */
public final class Version1Format implements WireFormat {
  /** The record that goes before each packet of a value that expires. */
  static final int LIFETIME_BYTES = RecordWriter.RECORD_OVERHEAD_BYTES + FrameCodec.LIFETIME_BYTES;

  /** About what the type, the flags, the delay, the count and the clock take in an ACK. */
  private static final int BARE_ACK_FRAME_BYTES = 12;

  private final LinkParameters link;

  public Version1Format(LinkParameters link) {
    this.link = link;
  }

  @Override
  public int largestWhole(boolean expires) {
    return room(expires) - FrameCodec.WHOLE_OVERHEAD_BYTES;
  }

  @Override
  public int stride(boolean expires) {
    return room(expires) - FrameCodec.FRAGMENT_OVERHEAD_BYTES;
  }

  @Override
  public int packetOverheadBytes(boolean expires) {
    return linkBytes(FrameCodec.WHOLE_OVERHEAD_BYTES + (expires ? LIFETIME_BYTES : 0));
  }

  @Override
  public int datagramOverheadBytes() {
    return onLink(RecordWriter.HEADER_BYTES);
  }

  @Override
  public int pollBytes() {
    return linkBytes(FrameCodec.POLL_BYTES);
  }

  @Override
  public int bareAckBytes() {
    return linkBytes(BARE_ACK_FRAME_BYTES);
  }

  @Override
  public int eagerAckBytes() {
    return bareAckBytes() + 2 * EagerAcknowledger.WINDOW;
  }

  @Override
  public int ackWindow() {
    return PolledAcknowledger.WINDOW;
  }

  /**
   * What an ACK's frame tells the core. On a modem, an agent leaves out the receipts that do not
   * fit.
   */
  public Ack ackOf(Frame.Ack frame, int linkBytes) {
    boolean mayBeCutShort =
        link.isModem() && linkBytes > link.datagramBytes() - FrameCodec.RECEIPT_BYTES;
    long arrivalUs = frame.arrivalUs() == Frame.Ack.NO_CLOCK ? Sample.NO_CLOCK : frame.arrivalUs();
    return new Ack(frame.receipts(), frame.ackDelayNs(), arrivalUs, linkBytes, mayBeCutShort);
  }

  /** About the bytes on the link of an update in a datagram of its own. */
  public int linkBytes(Frame.Update update) {
    return linkBytes(FrameCodec.mostBytes(update));
  }

  /** The bytes on the link of a datagram. */
  int onLink(int datagramBytes) {
    return datagramBytes + link.headerBytes();
  }

  /** The bytes on the link of a frame in a datagram of its own. */
  int linkBytes(int frameBytes) {
    return datagramOverheadBytes() + RecordWriter.RECORD_OVERHEAD_BYTES + frameBytes;
  }

  /** The largest frame of a value that a datagram holds. */
  private int room(boolean expires) {
    return link.datagramBytes()
        - RecordWriter.HEADER_BYTES
        - RecordWriter.RECORD_OVERHEAD_BYTES
        - (expires ? LIFETIME_BYTES : 0);
  }
}
