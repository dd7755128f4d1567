package io.freshcast.emulator.link;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.netty.channel.EventLoopGroup;

/** Real time, with actions on one thread. */
public record EventLoopClock(EventLoopGroup thread) implements Clock {
  @Override
  public long nowNs() {
    return System.nanoTime();
  }

  @Override
  public void after(long delayNs, Runnable action) {
    thread.schedule(action, delayNs, NANOSECONDS);
  }
}
