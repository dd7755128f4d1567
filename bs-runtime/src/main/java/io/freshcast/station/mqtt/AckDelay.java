package io.freshcast.station.mqtt;

import io.freshcast.station.core.timer.TimerHeap;

/**
 * Lets a sender's QoS 1 messages gather before they are stored and acknowledged, since each commit
 * writes a whole block. The values go out meanwhile, so this costs nothing unless the sender's
 * window fills. It stays under the window that it has seen, and now and then tries for more.
 */
public final class AckDelay {
  private static final long LONGEST_NS = 250_000_000;
  private static final long PROBE_NS = 20_000_000;
  private static final long PROBE_GAP_NS = 10_000_000_000L;

  /** An eighth of it is left free. */
  private final int largestWindow;

  private int window = 1;
  private int waiting;
  private long dueNs = TimerHeap.NEVER;
  private boolean probing;
  private long nextProbeNs = Long.MIN_VALUE;

  /**
   * Most senders have a window of 20. In MQTT 5 a broker has the station's, which is {@code wide}.
   */
  public AckDelay(boolean wide) {
    largestWindow = wide ? 32 : 18;
  }

  public void onMessage(int unacknowledged, long nowNs) {
    waiting = unacknowledged;
    window = Math.min(largestWindow, Math.max(window, waiting));
    boolean mayProbe = window < largestWindow && nowNs >= nextProbeNs;
    probing = mayProbe && waiting == window;
    if (probing) {
      dueNs = nowNs + PROBE_NS;
    } else if (!mayProbe && waiting >= window - window / 8) {
      dueNs = nowNs;
    } else {
      dueNs = Math.min(dueNs, nowNs + LONGEST_NS);
    }
  }

  public long dueNs() {
    return dueNs;
  }

  /** If the time ran out first, the window may be smaller than it seemed in a burst. */
  public void onSent(long nowNs) {
    nextProbeNs = probing ? nowNs + PROBE_GAP_NS : nextProbeNs;
    window = waiting < window - window / 8 ? waiting : window;
    probing = false;
    dueNs = TimerHeap.NEVER;
  }
}
