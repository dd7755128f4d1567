package io.freshcast.protocol;

import java.util.Arrays;
import java.util.Comparator;
import java.util.random.RandomGenerator;

/**
 * Decides when a receiver sends an ACK, and what is in it. Agents and the simulator share it.
 *
 * <p>Every ACK lists the latest {@link #WINDOW} records, so a later one makes good a lost one. An
 * ACK with news is sent twice, one step apart, because the later one may be long in coming.
 */
public final class Acknowledger {
  public static final int WINDOW = 16;

  private static final Comparator<Receipt> BY_NUMBER = Comparator.comparingLong(Receipt::number);

  private final long stepNs;
  private final long keepAliveNs;
  private final RandomGenerator random;
  private final Receipt[] latest = new Receipt[WINDOW];
  private final long[] arrivedNs = new long[WINDOW];
  private long total;
  private int unreported;
  private long dueNs;

  /** The first ACK is due at once: it confirms the connection. */
  public Acknowledger(long stepNs, long keepAliveNs, RandomGenerator random, long nowNs) {
    this.stepNs = stepNs;
    this.keepAliveNs = keepAliveNs;
    this.random = random;
    dueNs = nowNs;
  }

  public void heard(Receipt receipt, int spread, long nowNs) {
    int at = (int) (total++ % WINDOW);
    latest[at] = receipt;
    arrivedNs[at] = nowNs;
    unreported++;
    boolean urgent = cannotWait() || spread == 0;
    dueNs = Math.min(dueNs, urgent ? nowNs : nowNs + random.nextLong(spread * stepNs + 1));
  }

  /**
   * Whether an ACK must go before the next record is opened, even one of the same datagram. Half a
   * window of news goes at once, so that every record is listed in two different ACKs.
   */
  public boolean cannotWait() {
    return unreported >= WINDOW / 2;
  }

  public long dueNs() {
    return dueNs;
  }

  public Frame.Ack next(boolean ping, long nowNs) {
    // Keep-alives wander, so that devices which were switched on together drift apart.
    dueNs = nowNs + (unreported > 0 ? stepNs : keepAliveNs - random.nextLong(keepAliveNs / 8 + 1));
    unreported = 0;
    Receipt[] receipts = new Receipt[(int) Math.min(total, WINDOW)];
    long highest = -1;
    long ackDelayNs = 0;
    for (int i = 0; i < receipts.length; i++) {
      int at = (int) ((total - receipts.length + i) % WINDOW);
      receipts[i] = latest[at];
      if (latest[at].number() > highest) {
        highest = latest[at].number();
        ackDelayNs = nowNs - arrivedNs[at];
      }
    }
    Arrays.sort(receipts, BY_NUMBER);
    return new Frame.Ack(ping, ackDelayNs, Arrays.asList(receipts));
  }
}
