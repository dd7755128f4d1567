package io.freshcast.station.core.v1;

import io.freshcast.protocol.v1.Frame;
import io.freshcast.station.core.state.Transfer;

/** Makes the frame of a transfer's next packet. */
public record UpdateEncoder(int spread, long version) implements Transfer.Encoder<Frame.Update> {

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
