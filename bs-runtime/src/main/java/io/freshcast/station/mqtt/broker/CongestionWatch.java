package io.freshcast.station.mqtt.broker;

import io.freshcast.station.core.timer.TimerHeap;

/**
 * Notices when the broker's queue may have overflowed although the connection lasted: in a burst
 * that outruns the station's acknowledgements, or while those wait for the disk.
 */
final class CongestionWatch {
  /** So many QoS 1 messages at a full window are taken for a queue. */
  private static final int LONG_RUN = Gap.USUAL_QUEUE / 2;

  /** Mosquitto's for MQTT 3. In MQTT 5 the station asks for one that never fills. */
  private static final int USUAL_WINDOW = 20;

  static final long STALL_NS = 1_000_000_000;

  /** Under a lasting overload, catching up takes one part in so many of the time. */
  private static final int CATCH_UP_SHARE = 5;

  private final boolean version5;
  private int sinceAcknowledged;
  private int run;
  private long waitingSinceNs = TimerHeap.NEVER;
  private long storeFailures;
  private boolean suspect;
  private long beganNs;
  private long calmNs;

  CongestionWatch(boolean version5, long storeFailures) {
    this.storeFailures = storeFailures;
    this.version5 = version5;
  }

  /**
   * Takes a message whose acknowledgement keeps a place in the broker's window.
   *
   * @param isLive whether it is an update, and not part of a backlog
   */
  void onMessage(boolean isLive, long nowNs) {
    sinceAcknowledged += isLive ? 1 : 0;
    waitingSinceNs = Math.min(waitingSinceNs, nowNs);
  }

  /**
   * Some are acknowledged now, of so many that were waiting.
   *
   * @param failures how many commits of the store have failed so far
   */
  void onAcknowledged(int waiting, long failures, long nowNs) {
    suspect |= failures > storeFailures;
    storeFailures = failures;
    run = !version5 && waiting >= USUAL_WINDOW ? run + sinceAcknowledged : 0;
    suspect |= run >= LONG_RUN || waitingSinceNs < nowNs - STALL_NS;
    sinceAcknowledged = 0;
    waitingSinceNs = TimerHeap.NEVER;
  }

  boolean isCalm(long nowNs) {
    return !suspect && waitingSinceNs >= nowNs - STALL_NS;
  }

  /** When to catch up with the broker again, or {@link TimerHeap#NEVER}. */
  long dueNs() {
    return suspect ? calmNs : TimerHeap.NEVER;
  }

  /** Returns how many messages have come at a full window. */
  int onCatchUp(long nowNs) {
    int messages = run;
    run = 0;
    suspect = false;
    beganNs = nowNs;
    calmNs = TimerHeap.NEVER;
    return messages;
  }

  void onCaughtUp(long nowNs) {
    calmNs = calmNs == TimerHeap.NEVER ? beganNs + CATCH_UP_SHARE * (nowNs - beganNs) : calmNs;
  }
}
