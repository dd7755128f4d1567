package io.freshcast.station.core.channel;

import io.freshcast.protocol.radio.RadioParameters;
import io.freshcast.protocol.v1.FrameCodec;
import org.jspecify.annotations.Nullable;

/**
 * What the operator lets the station send in a slot, and so what a value costs of that budget.
 *
 * @param packetsPerSlot the budget, or {@link #NO_CEILING}
 * @param bitsPerSecond the budget as a bit rate, or 0 if {@code packetsPerSlot} is the budget
 * @param linkHeaderBytes what the link adds to each datagram
 * @param radio null unless the link is a modem
 */
public record Airtime(
    long slotNs,
    int packetsPerSlot,
    double bitsPerSecond,
    int datagramBytes,
    int linkHeaderBytes,
    @Nullable RadioParameters radio) {
  public static final int NO_CEILING = Integer.MAX_VALUE;

  public Airtime(
      long slotNs,
      int packetsPerSlot,
      double bitsPerSecond,
      int datagramBytes,
      int linkHeaderBytes) {
    this(slotNs, packetsPerSlot, bitsPerSecond, datagramBytes, linkHeaderBytes, null);
  }

  /** The same budget on a modem, whose frames have no headers of their own. */
  public Airtime onModem(RadioParameters modem) {
    return new Airtime(slotNs, packetsPerSlot, bitsPerSecond, modem.maxFrameBytes(), 0, modem);
  }

  public boolean isOnModem() {
    return radio != null;
  }

  public boolean hasDutyCycle() {
    return radio != null && radio.isLimited();
  }

  /** The share of the time in which the station may send. */
  public double dutyCycle() {
    return radio == null ? 1 : radio.dutyCycle();
  }

  /** The time in which the duty cycle earns a packet of so many bytes, or 0 if there is none. */
  public double earnedInNs(double linkBytes) {
    return radio == null ? 0 : radio.earnedInNs(linkBytes);
  }

  /** Whether an ACK of this size may have left receipts out, to fit a modem's frame. */
  public boolean mayBeCutShort(int ackBytes) {
    return radio != null && ackBytes > datagramBytes - FrameCodec.RECEIPT_BYTES;
  }

  public boolean hasCeiling() {
    return packetsPerSlot != NO_CEILING;
  }

  public Airtime withoutCeiling() {
    return new Airtime(slotNs, NO_CEILING, 0, datagramBytes, linkHeaderBytes, radio);
  }

  public boolean countsBytes() {
    return bitsPerSecond > 0;
  }

  /** The budget of a slot, in bytes or in packets. */
  public double perSlot() {
    return countsBytes() ? bitsPerSecond / 8 * slotNs / 1e9 : packetsPerSlot;
  }

  /** The gap between the two copies of an ACK, and between the ACKs of two users. */
  public long ackStepNs() {
    return slotNs / 8;
  }

  /** How often idle agents speak: slowly enough that a fleet sends about 1,000 a second at most. */
  public long keepAliveNs(int users) {
    return Math.max(2_000_000_000L, Math.max(users * 1_000_000L, 20 * slotNs));
  }

  /** The slots of the budget that so many packets take, which have {@code linkBytes} together. */
  public double slots(int linkBytes, int packets) {
    return Math.max(
        (countsBytes() ? linkBytes : packets) / perSlot(),
        packets * earnedInNs((double) linkBytes / packets) / slotNs);
  }

  /** The time for which one packet of so many bytes takes the budget. */
  double packetNs(double linkBytes) {
    return Math.max((countsBytes() ? linkBytes : 1) / perSlot() * slotNs, earnedInNs(linkBytes));
  }

  /** The paper's s: 1 until a whole slot has passed, and 0 if {@code sinceNs} is still to come. */
  public long age(long sinceNs, long nowNs) {
    return sinceNs > nowNs ? 0 : (nowNs - sinceNs) / slotNs + 1;
  }
}
