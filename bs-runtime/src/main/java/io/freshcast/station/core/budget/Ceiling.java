package io.freshcast.station.core.budget;

/**
 * What the operator lets the station send in a slot.
 *
 * @param packetsPerSlot the limit, or {@link #NONE}
 * @param bitsPerSecond the limit as a bit rate, or 0 if {@code packetsPerSlot} is the limit
 */
public record Ceiling(long slotNs, int packetsPerSlot, double bitsPerSecond) {
  private static final int NONE = Integer.MAX_VALUE;

  /** No limit. The slot is then only the unit in which rates are given. */
  public static Ceiling none(long slotNs) {
    return new Ceiling(slotNs, NONE, 0);
  }

  public boolean isSet() {
    return packetsPerSlot != NONE;
  }

  public boolean countsBytes() {
    return bitsPerSecond > 0;
  }

  /** What a slot allows, in bytes or in packets. */
  public double perSlot() {
    return countsBytes() ? bitsPerSecond / 8 * slotNs / 1e9 : packetsPerSlot;
  }

  /** The slots that so many packets take, which have {@code linkBytes} together. */
  public double slots(double linkBytes, int packets) {
    return (countsBytes() ? linkBytes : packets) / perSlot();
  }

  /** The time in which it allows one packet of so many bytes. */
  public double packetNs(double linkBytes) {
    return slots(linkBytes, 1) * slotNs;
  }
}
