package io.freshcast.emulator.bench;

/**
 * One line of a benchmark's result: what was measured, beside what, and the first over the second.
 */
public record Figure(String what, double value, String against, double yardstick, String unit) {
  public double ratio() {
    return value / yardstick;
  }
}
