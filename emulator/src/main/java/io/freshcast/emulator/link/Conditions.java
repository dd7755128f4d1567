package io.freshcast.emulator.link;

import io.freshcast.input.BadInput;
import java.util.List;

/**
 * What one user's link does to datagrams. All but the losses and the ACK delay apply both ways.
 *
 * @param jitterNs the most that is added to the delay, uniformly
 * @param reorder the share of datagrams that are held back by {@code holdNs}
 */
public record Conditions(
    Loss downlink,
    Loss uplink,
    long delayNs,
    long ackDelayNs,
    long jitterNs,
    double reorder,
    long holdNs,
    double duplicate,
    List<Outage> outages,
    Hop downHop,
    Hop upHop) {
  /** A link with no hops. */
  public Conditions(
      Loss downlink,
      Loss uplink,
      long delayNs,
      long ackDelayNs,
      long jitterNs,
      double reorder,
      long holdNs,
      double duplicate,
      List<Outage> outages) {
    this(
        downlink,
        uplink,
        delayNs,
        ackDelayNs,
        jitterNs,
        reorder,
        holdNs,
        duplicate,
        outages,
        Hop.NONE,
        Hop.NONE);
  }

  /** A time in which nothing passes. */
  public record Outage(long fromNs, long untilNs) {
    public Outage {
      if (untilNs <= fromNs) {
        throw new BadInput("an outage must end after it begins");
      }
    }
  }

  /** A link that only loses, each way independently. */
  public static Conditions losing(double down, double up) {
    return new Conditions(
        Loss.Bernoulli.losing(down), Loss.Bernoulli.losing(up), 0, 0, 0, 0, 0, 0, List.of());
  }

  /** The same link behind a hop each way. A hop that remembers must serve one user only. */
  public Conditions behind(Hop down, Hop up) {
    return new Conditions(
        downlink,
        uplink,
        delayNs,
        ackDelayNs,
        jitterNs,
        reorder,
        holdNs,
        duplicate,
        outages,
        down,
        up);
  }

  public Way down(long seed, String user) {
    return new Way(this, downlink, downHop, delayNs, Seeds.stream(seed, "down " + user));
  }

  public Way up(long seed, String user) {
    return new Way(this, uplink, upHop, delayNs + ackDelayNs, Seeds.stream(seed, "up " + user));
  }
}
