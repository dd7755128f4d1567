package io.freshcast.station.core.channel;

/** Timed exchanges on one path. Each has 1,000 bytes, which take 10 ms at {@link #PACE}. */
final class Exchanges {
  static final int BYTES = 1000;
  static final double PACE = 10_000;
  static final double PACKET_NS = BYTES * PACE;

  private final PathDelay path = new PathDelay();

  Sample sample(long sentNs, long bytesBefore, long rttNs) {
    return sample(sentNs, bytesBefore, rttNs, Sample.NO_CLOCK);
  }

  Sample sample(long sentNs, long bytesBefore, long rttNs, long arrivalUs) {
    Departure sent =
        new Departure(
            sentNs, sentNs, PACE, bytesBefore, 0, /* waited= */ false, /* alone= */ false);
    sent.addBytes(BYTES - 100);
    return new Sample(sent, path, rttNs, arrivalUs, 100);
  }
}
