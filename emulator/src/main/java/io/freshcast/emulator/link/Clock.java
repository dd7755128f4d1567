package io.freshcast.emulator.link;

/** The time on which a medium runs: virtual in the simulator, and real in the relay. */
public interface Clock {
  long nowNs();

  void after(long delayNs, Runnable action);
}
