package io.freshcast.protocol.v1.ack;

import io.freshcast.protocol.Receipt;
import io.freshcast.protocol.v1.Frame;
import java.util.Arrays;
import java.util.Comparator;

/** The receipts of the latest records, in the order of arrival. */
final class ReceiptLog {
  private static final Comparator<Receipt> BY_NUMBER = Comparator.comparingLong(Receipt::number);

  private final Receipt[] latest;
  private final long[] arrivedNs;
  private long total;

  ReceiptLog(int capacity) {
    latest = new Receipt[capacity];
    arrivedNs = new long[capacity];
  }

  /** How many were ever added, which is also the place of the next. */
  long total() {
    return total;
  }

  void add(Receipt receipt, long nowNs) {
    int at = (int) (total++ % latest.length);
    latest[at] = receipt;
    arrivedNs[at] = nowNs;
  }

  /** Lists those from a place on, as far as they are kept. */
  Frame.Ack ack(long fromPlace, boolean ping, long nowNs) {
    long first = Math.max(Math.max(0, fromPlace), total - latest.length);
    Receipt[] receipts = new Receipt[(int) (total - first)];
    long highest = -1;
    long ackDelayNs = 0;
    for (int i = 0; i < receipts.length; i++) {
      int at = (int) ((first + i) % latest.length);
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
