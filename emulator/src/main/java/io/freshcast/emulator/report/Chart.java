package io.freshcast.emulator.report;

import java.util.ArrayList;
import java.util.List;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;

/** A line chart, as the page's script draws it. Every series shares the x values. */
public record Chart(
    String title,
    String xLabel,
    String yLabel,
    boolean logX,
    boolean logY,
    List<Double> x,
    List<Series> series) {
  /** How a series is drawn. */
  public enum Style {
    LINE,
    MARKED,
    DASHED
  }

  /** One line. A null is a gap. */
  public record Series(String label, Style style, List<@Nullable Double> y) {}

  public static Chart of(String title, String xLabel, String yLabel, List<Double> x) {
    return new Chart(title, xLabel, yLabel, false, false, x, new ArrayList<>());
  }

  public Chart logarithmic(boolean inX, boolean inY) {
    return new Chart(title, xLabel, yLabel, inX, inY, x, series);
  }

  /** Adds a line, from its value at each place in x. */
  public Chart with(String label, Style style, IntFunction<@Nullable Double> y) {
    List<@Nullable Double> values = new ArrayList<>();
    for (int at = 0; at < x.size(); at++) {
      Double value = y.apply(at);
      values.add(value == null || !Double.isFinite(value) || (logY && value <= 0) ? null : value);
    }
    series.add(new Series(label, style, values));
    return this;
  }
}
