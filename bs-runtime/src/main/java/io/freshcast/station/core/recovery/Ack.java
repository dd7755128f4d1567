package io.freshcast.station.core.recovery;

import io.freshcast.protocol.Receipt;
import io.freshcast.station.core.channel.Sample;
import java.util.List;

/**
 * What an agent says of the records that it heard last.
 *
 * @param receipts in ascending order. A keep-alive may have none.
 * @param delayNs how long before this ACK the last of those records arrived
 * @param arrivalUs when that was by the agent's clock, or {@link Sample#NO_CLOCK}
 * @param linkBytes the ACK's own size on the link
 * @param mayBeCutShort whether it may have left out its oldest receipts, to fit a frame
 */
public record Ack(
    List<Receipt> receipts, long delayNs, long arrivalUs, int linkBytes, boolean mayBeCutShort) {
  /** An ACK that was sent at once, by an agent that does not tell its clock. */
  public Ack(List<Receipt> receipts, int linkBytes) {
    this(receipts, 0, Sample.NO_CLOCK, linkBytes, /* mayBeCutShort= */ false);
  }

  /** The number of the last record that it lists, or 0. */
  long highest() {
    return receipts.isEmpty() ? 0 : receipts.get(receipts.size() - 1).number();
  }
}
