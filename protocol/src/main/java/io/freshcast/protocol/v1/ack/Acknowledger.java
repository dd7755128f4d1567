package io.freshcast.protocol.v1.ack;

import io.freshcast.protocol.Receipt;
import io.freshcast.protocol.v1.Frame;

/** Decides when a receiver sends an ACK, and what is in it. Agents and the simulator share it. */
public sealed interface Acknowledger permits EagerAcknowledger, PolledAcknowledger {
  /** Notes a value's record, with the spread byte that it carried. */
  void heard(Receipt receipt, int spread, long nowNs);

  /** Whether an ACK must go before the next record is opened, even one of the same datagram. */
  boolean cannotWait();

  long dueNs();

  Frame.Ack next(boolean ping, long nowNs);
}
