package io.freshcast.station.status;

import io.freshcast.station.core.observe.Counters;
import java.util.Map;

/** The totals at an earlier survey. Recent figures are differences from them. */
record Baseline(
    double seconds, Totals station, Map<String, Totals> users, Map<Counters.Use, Long> linkBytes) {
  static final Baseline START = new Baseline(0, Totals.ZERO, Map.of(), Map.of());

  /** AoS integrated over time, and the slots used. */
  record Totals(double aosIntegral, double slots) {
    static final Totals ZERO = new Totals(0, 0);
  }

  Totals of(String user) {
    return users.getOrDefault(user, Totals.ZERO);
  }

  /** How fast a total has grown from {@code before}, which was its value at this baseline. */
  double perSecond(double total, double before, double nowSeconds) {
    return Math.max(0, total - before) / Math.max(1e-3, nowSeconds - seconds);
  }
}
