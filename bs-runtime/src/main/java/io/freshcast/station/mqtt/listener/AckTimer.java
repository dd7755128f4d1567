package io.freshcast.station.mqtt.listener;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.freshcast.station.mqtt.AckDelay;
import io.freshcast.station.mqtt.PublishAckQueue;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import org.jspecify.annotations.Nullable;

/**
 * Says when a publisher is acknowledged: at once, unless it has shown that it keeps many messages
 * in flight. A client with a small window may fail when that fills, so none is tried for one.
 */
final class AckTimer {
  private static final int LARGE_WINDOW = 20;

  private final PublishAckQueue acks;
  private final ScheduledExecutorService thread;
  private final long startNs = System.nanoTime();
  private @Nullable AckDelay delay;
  private @Nullable Future<?> timer;

  AckTimer(PublishAckQueue acks, ScheduledExecutorService thread) {
    this.acks = acks;
    this.thread = thread;
  }

  void onMessage() {
    if (delay == null && acks.size() < LARGE_WINDOW) {
      acks.send();
      return;
    }
    AckDelay known = delay != null ? delay : new AckDelay(/* wide= */ false);
    delay = known;
    known.onMessage(acks.size(), nowNs());
    if (timer != null) {
      timer.cancel(false);
    }
    long waitNs = known.dueNs() - nowNs();
    if (waitNs > 0) {
      timer = thread.schedule(() -> send(known), waitNs, NANOSECONDS);
    } else {
      send(known);
    }
  }

  private void send(AckDelay known) {
    known.onSent(nowNs());
    acks.send();
  }

  private long nowNs() {
    return System.nanoTime() - startNs;
  }
}
