package io.freshcast.station.core.channel;

/** What the cell's agents send unasked: hellos, keep-alives and pings. */
final class UplinkLoad {
  private static final long WINDOW_NS = 1_000_000_000;

  private long bytes;
  private long bytesAtWindow;
  private long windowNs;
  private double nsPerByte = Double.MAX_VALUE;

  /** All that has come so far. */
  long bytes() {
    return bytes;
  }

  void add(int linkBytes, long nowNs) {
    bytes += linkBytes;
    if (nowNs - windowNs >= WINDOW_NS) {
      nsPerByte = (double) (nowNs - windowNs) / (bytes - bytesAtWindow);
      windowNs = nowNs;
      bytesAtWindow = bytes;
    }
  }

  /** The pace at which it has just been coming, which the channel must at least carry. */
  double nsPerByte(long nowNs) {
    return nowNs - windowNs < 2 * WINDOW_NS ? nsPerByte : Double.MAX_VALUE;
  }

  /** Until when it is taken to fill over half of a channel of this pace. */
  long crowdedUntilNs(int helloBytes, double channelNsPerByte) {
    long nextWindowNs = Math.max(WINDOW_NS, (long) (2 * helloBytes * channelNsPerByte));
    return nsPerByte < 2 * channelNsPerByte ? windowNs + 2 * nextWindowNs : 0;
  }
}
