package io.freshcast.system.faults;

import io.freshcast.platform.ClockReading;

/**
 * The gateway's clocks. Its time of day is wrong after a reboot, unless it has a hardware clock.
 */
final class Machine {
  private static final long DAY_MS = 86_400_000;

  private final World world;
  private final boolean hasHardwareClock;
  private long boot;
  private long bootMs = -60_000;
  private long errorMs;

  Machine(World world) {
    this.world = world;
    hasHardwareClock = world.random.nextBoolean();
  }

  /** Either that, or the clock is set. Returns whether it rebooted. */
  boolean mayReboot() {
    boolean reboots = world.random.nextInt(3) == 0;
    if (reboots) {
      boot++;
      bootMs = nowMs();
      world.checks.onReboot();
    }
    long spreadMs = world.random.nextBoolean() ? DAY_MS : 10_000;
    errorMs = hasHardwareClock ? 0 : world.random.nextLong(-spreadMs, spreadMs);
    return reboots;
  }

  ClockReading read() {
    return new ClockReading(
        boot,
        nowMs() - bootMs,
        20_000 * DAY_MS + nowMs() + errorMs,
        hasHardwareClock || world.bug == World.Bug.TRUSTS_ANY_CLOCK);
  }

  private long nowMs() {
    return world.timeline.nowNs() / World.MS;
  }
}
