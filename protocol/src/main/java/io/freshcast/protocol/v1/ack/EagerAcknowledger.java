package io.freshcast.protocol.v1.ack;

import io.freshcast.protocol.Receipt;
import io.freshcast.protocol.v1.Frame;
import java.util.random.RandomGenerator;

/**
 * Acknowledges every record unasked, as the paper assumes.
 *
 * <p>Every ACK lists the latest {@link #WINDOW} records, so a later one makes good a lost one. An
 * ACK with news is sent twice, one step apart, because the later one may be long in coming.
 */
public final class EagerAcknowledger implements Acknowledger {
  public static final int WINDOW = 16;

  private final long stepNs;
  private final long keepAliveNs;
  private final RandomGenerator random;
  private final ReceiptLog log = new ReceiptLog(WINDOW);
  private int unreported;
  private long dueNs;

  /** The first ACK is due at once: it confirms the connection. */
  public EagerAcknowledger(long stepNs, long keepAliveNs, RandomGenerator random, long nowNs) {
    this.stepNs = stepNs;
    this.keepAliveNs = keepAliveNs;
    this.random = random;
    dueNs = nowNs;
  }

  @Override
  public void heard(Receipt receipt, int spread, long nowNs) {
    log.add(receipt, nowNs);
    unreported++;
    boolean urgent = cannotWait() || spread == 0;
    dueNs = Math.min(dueNs, urgent ? nowNs : nowNs + random.nextLong(spread * stepNs + 1));
  }

  /** Half a window of news goes at once, so that every record is listed in two different ACKs. */
  @Override
  public boolean cannotWait() {
    return unreported >= WINDOW / 2;
  }

  @Override
  public long dueNs() {
    return dueNs;
  }

  @Override
  public Frame.Ack next(boolean ping, long nowNs) {
    // Keep-alives wander, so that devices which were switched on together drift apart.
    dueNs = nowNs + (unreported > 0 ? stepNs : keepAliveNs - random.nextLong(keepAliveNs / 8 + 1));
    unreported = 0;
    return log.ack(0, ping, nowNs);
  }
}
