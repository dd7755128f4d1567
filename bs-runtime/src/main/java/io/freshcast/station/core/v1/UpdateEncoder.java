package io.freshcast.station.core.v1;

import io.freshcast.protocol.v1.Frame;
import io.freshcast.protocol.v1.ack.PolledAcknowledger;
import io.freshcast.station.core.recovery.AckMode;
import io.freshcast.station.core.schedule.Transmission;
import io.freshcast.station.core.state.Transfer;

/** Makes the frame of a transfer's next packet. */
public record UpdateEncoder(int spread, long version) implements Transfer.Encoder<Frame.Update> {
  /**
   * The spread byte holds the value's request, or else the steps over which eager agents spread
   * their ACKs. Where a station polls, its top bit is kept for requests.
   */
  public static UpdateEncoder of(Transmission value, AckMode stationMode) {
    int mostSteps = stationMode == AckMode.POLLED ? PolledAcknowledger.ASK - 1 : 255;
    int spread =
        value.asked() != null
            ? PolledAcknowledger.asking(value.depth())
            : Math.min(value.feed().audienceSize() - 1, mostSteps);
    return new UpdateEncoder(spread, value.feed().version().number());
  }

  @Override
  public Frame.Update whole(byte[] payload) {
    return new Frame.Whole(spread, version, payload);
  }

  @Override
  public Frame.Update deletion() {
    return new Frame.Deletion(spread, version);
  }

  @Override
  public Frame.Update fragment(int size, int stride, int index, byte[] bytes) {
    return new Frame.Fragment(spread, version, size, stride, index, bytes);
  }
}
