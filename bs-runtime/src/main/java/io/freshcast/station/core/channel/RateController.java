package io.freshcast.station.core.channel;

/**
 * Learns the rate that the channel carries, from delay alone: loss is the radio's. It keeps the
 * rate as a pace, in nanoseconds for each byte. These rules are derived:
 *
 * <ul>
 *   <li>An exchange of b bytes that took t shows a rate of at least b/t. On a short path that is
 *       nearly exact.
 *   <li>If a queue of q has built up while the station kept the channel busy for a time B, the true
 *       rate is B/(B+q) of the learnt one. The station cuts to that, and lets the queue drain.
 *   <li>Datagrams that stood in one queue were served back to back, which shows the rate exactly.
 * </ul>
 *
 * <p>{@link RateProbe} finds more than the first rule can prove, and {@link Contention} limits the
 * cuts beside other traffic.
 */
final class RateController {
  /** 32 kbit/s. It only has to do until the first answer. */
  private static final double FIRST_NS_PER_BYTE = 250_000;

  /** 10 Gbit/s. */
  private static final double LEAST_NS_PER_BYTE = 0.8;

  /**
   * A cut counts as if so many packets before it had been at the right rate. Found by experiment.
   */
  private static final int SMOOTHING_PACKETS = 4;

  private final QueueEstimate queue;
  private final UplinkLoad uplink;
  private final RateProbe probe = new RateProbe();
  private final Contention contention = new Contention();
  private double nsPerByte = FIRST_NS_PER_BYTE;
  private boolean measured;
  private long cutNs;
  private long bytesAtCut;

  /** When the channel got round to the datagram that led to the last cut. */
  private double servedAtCutNs;

  /** The bytes that the channel had been given before the queue began to build. */
  private long bytesBeforeQueue;

  RateController(QueueEstimate queue, UplinkLoad uplink) {
    this.queue = queue;
    this.uplink = uplink;
  }

  double nsPerByte() {
    return nsPerByte;
  }

  boolean isMeasured() {
    return measured;
  }

  boolean isContended() {
    return contention.isContended();
  }

  boolean isStartingUp() {
    return probe.isStartingUp();
  }

  /** Whether the rate is being cut, or raised by large steps. */
  boolean isUnsettled() {
    return !isContended() && (queue.isStanding() || probe.takesLargeSteps());
  }

  /** Whether the latest sample showed a queue that another has yet to confirm. */
  boolean suspectsQueue() {
    return !isContended() && queue.latestNs() > queue.toleranceNs() && !queue.isStanding();
  }

  /** Whether an exchange waited for the cell's own agents, which says nothing of the rate. */
  boolean waitedForAgents(Sample sample) {
    return (uplink.bytes() - sample.sent().unaskedBefore) * nsPerByte > sample.rttNs() / 2.0;
  }

  /**
   * Whether a datagram was likely to meet a queue of the station's own making: it left while the
   * rate was doubling, or before the cut for a queue that still stands.
   */
  boolean expectsQueue(Departure sent) {
    return (sent.waited && sent.sentNs <= probe.startUpEndNs())
        || (queue.isStanding() && sent.sentNs < cutNs);
  }

  void onUplink(long nowNs) {
    setPace(Math.min(nsPerByte, uplink.nsPerByte(nowNs)));
  }

  /** Takes a pace that the channel has been shown to carry. */
  void onProof(double provenNsPerByte) {
    if (!measured || provenNsPerByte < nsPerByte / 2) {
      setPace(provenNsPerByte);
    } else if (provenNsPerByte < nsPerByte) {
      setPace((provenNsPerByte + nsPerByte) / 2); // it may have been a lucky one
    }
    measured = true;
  }

  /**
   * Takes the answer to a datagram, and returns the queue that it met if that is to be drained.
   *
   * @param givenBytes all that the channel has been given so far
   * @param packetBytes the size of a usual datagram
   */
  long sample(Sample sample, long givenBytes, double packetBytes, long nowNs) {
    Departure sent = sample.sent();
    double provenNsPerByte =
        Math.min(
            (double) sample.rttNs() / (sent.bytes + sample.answerBytes()), uplink.nsPerByte(nowNs));
    onProof(provenNsPerByte);
    if (waitedForAgents(sample)) {
      return 0;
    }
    boolean afterCut = sent.sentNs >= cutNs;
    boolean firstAfterDrain = afterCut && sent.bytesBefore - bytesAtCut < packetBytes;
    queue.add(sample, sent.alone || firstAfterDrain, nsPerByte, packetBytes * nsPerByte);
    if (queue.hiddenNs() > 0) {
      return (long) queue.hiddenNs();
    } else if (!queue.isStanding()) {
      if (afterCut) {
        onShortQueue(sent, packetBytes, nowNs);
      }
      return (long) queue.smallQueueNs();
    } else if (contention.holds(nowNs)) {
      return 0;
    } else if (afterCut) {
      cut(sent, givenBytes, packetBytes, provenNsPerByte, nowNs);
    } else if (sent.bytesBefore - bytesBeforeQueue >= SMOOTHING_PACKETS * packetBytes) {
      double servedNs = sent.sentNs + queue.latestNs() - servedAtCutNs;
      slowTo(servedNs / (sent.bytesBefore - bytesBeforeQueue), provenNsPerByte);
    }
    return contention.holds(nowNs) ? 0 : (long) queue.latestNs();
  }

  private void cut(
      Departure sent, long givenBytes, double packetBytes, double provenNsPerByte, long nowNs) {
    contention.onDrain(queue.latestNs(), queue.toleranceNs(), nsPerByte, nowNs);
    double busyBytes =
        Math.max(0, sent.bytesBefore - bytesBeforeQueue) + SMOOTHING_PACKETS * packetBytes;
    slowTo(nsPerByte + queue.latestNs() / busyBytes, provenNsPerByte);
    if (contention.holds(nowNs)) {
      setPace(Math.min(nsPerByte, contention.heldNsPerByte()));
    }
    if (contention.hasLasted()) {
      queue.forgetPaths();
    }
    probe.onCut(givenBytes, nowNs);
    cutNs = nowNs;
    bytesAtCut = givenBytes;
    servedAtCutNs = sent.sentNs + queue.latestNs();
    bytesBeforeQueue = sent.bytesBefore; // if the drain fails, it is these bytes that took longer
  }

  private void onShortQueue(Departure sent, double packetBytes, long nowNs) {
    if (queue.latestNs() <= queue.toleranceNs()) {
      contention.onQueueGone();
    }
    if (queue.latestNs() < queue.toleranceNs() / 2) {
      bytesBeforeQueue = Math.max(bytesBeforeQueue, sent.bytesBefore);
    }
    if (sent.waited && !isContended()) {
      setPace(nsPerByte / probe.sample(sent, queue, nsPerByte, packetBytes, nowNs));
    }
  }

  private void slowTo(double nextNsPerByte, double provenNsPerByte) {
    setPace(Math.max(nsPerByte, Math.min(nextNsPerByte, provenNsPerByte)));
  }

  private void setPace(double nextNsPerByte) {
    nsPerByte = Math.max(LEAST_NS_PER_BYTE, nextNsPerByte);
  }
}
