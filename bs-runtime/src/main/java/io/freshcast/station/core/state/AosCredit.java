package io.freshcast.station.core.state;

/**
 * The AoS that packets have probably saved although no ACK has told of them yet, summed over pairs.
 */
public final class AosCredit {
  private double seconds;
  private double area;

  /** What they take off AoS now. */
  public double seconds() {
    return seconds;
  }

  /** What they take off its integral, in seconds squared. */
  public double area() {
    return area;
  }

  /** An account whose moves are added to this, as they stand at {@code nowNs}. */
  public Presumption.Account at(long nowNs) {
    return (weight, fromNs, toNs, asOfNs) -> {
      seconds += weight * (AosTally.seconds(fromNs, nowNs) - AosTally.seconds(toNs, nowNs));
      area += weight * (AosTally.area(fromNs, asOfNs, nowNs) - AosTally.area(toNs, asOfNs, nowNs));
    };
  }

  public void add(AosCredit other) {
    seconds += other.seconds;
    area += other.area;
  }
}
