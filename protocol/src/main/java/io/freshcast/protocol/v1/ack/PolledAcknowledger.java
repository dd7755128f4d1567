package io.freshcast.protocol.v1.ack;

import io.freshcast.protocol.Receipt;
import io.freshcast.protocol.v1.Frame;
import java.util.random.RandomGenerator;

/**
 * Acknowledges only when the station asks, and else sends keep-alives. A request says how many of
 * the latest records to list, its <i>depth</i>, so a lost ACK is made good by the next request.
 */
public final class PolledAcknowledger implements Acknowledger {
  /** The greatest depth. */
  public static final int WINDOW = 64;

  /**
   * The top bit of a value's spread byte asks for an ACK, and the others are the depth less one.
   */
  public static final int ASK = 0x80;

  private final ReceiptLog log = new ReceiptLog(WINDOW);
  private final RandomGenerator random;
  private final long welcomedNs;
  private long keepAliveNs;
  private boolean owesKeepAlive = true;

  /** The place in the log from which the next ACK lists. */
  private long listFrom;

  private boolean asked;
  private long dueNs;

  /** The first ACK is due at once: it confirms the connection. */
  public PolledAcknowledger(long keepAliveNs, RandomGenerator random, long nowNs) {
    this.keepAliveNs = keepAliveNs;
    this.random = random;
    welcomedNs = nowNs;
    dueNs = nowNs;
  }

  /** The spread byte that asks for an ACK of a depth, which counts the value's own record. */
  public static int asking(int depth) {
    return ASK | (depth - 1);
  }

  @Override
  public void heard(Receipt receipt, int spread, long nowNs) {
    log.add(receipt, nowNs);
    if (spread >= ASK) {
      ask(spread - ASK + 1, nowNs);
    }
  }

  /** Notes a poll, which is listed like a value so that the station can tell what is answered. */
  public void polled(Receipt receipt, int depth, long nowNs) {
    log.add(receipt, nowNs);
    ask(depth, nowNs);
  }

  /** Takes the station's new keep-alive. The next ACK tells that it did. */
  public void setKeepAlive(long nextNs, long nowNs) {
    keepAliveNs = nextNs;
    owesKeepAlive = true;
    // The first one comes at any time in the interval, so that a fleet's are spread evenly.
    dueNs = asked ? dueNs : nowNs + random.nextLong(keepAliveNs / 8, keepAliveNs + 1);
  }

  public boolean isAsked() {
    return asked;
  }

  @Override
  public boolean cannotWait() {
    return asked && log.total() - listFrom >= WINDOW;
  }

  @Override
  public long dueNs() {
    return dueNs;
  }

  @Override
  public Frame.Ack next(boolean ping, long nowNs) {
    Frame.Ack listed = log.ack(listFrom, ping, nowNs);
    long delayNs = log.total() > 0 ? listed.ackDelayNs() : nowNs - welcomedNs;
    long arrivalUs =
        asked ? (nowNs - delayNs - welcomedNs) / 1_000 & 0xffff_ffffL : Frame.Ack.NO_CLOCK;
    Frame.Ack ack =
        new Frame.Ack(
            ping, delayNs, listed.receipts(), owesKeepAlive || !asked ? keepAliveNs : 0, arrivalUs);
    listFrom = log.total();
    asked = false;
    owesKeepAlive = false;
    dueNs = nowNs + keepAliveNs - random.nextLong(keepAliveNs / 8 + 1);
    return ack;
  }

  private void ask(int depth, long nowNs) {
    long from = log.total() - Math.max(1, depth);
    listFrom = asked ? Math.min(listFrom, from) : from;
    asked = true;
    dueNs = nowNs;
  }
}
