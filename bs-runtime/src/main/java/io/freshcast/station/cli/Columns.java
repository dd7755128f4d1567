package io.freshcast.station.cli;

import io.freshcast.input.Printable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;

/** A table for a terminal. Cells are made printable, so no name can act on the screen. */
public final class Columns {
  private final List<String[]> rows = new ArrayList<>();
  private final String[] titles;

  /** A column is aligned to the right unless its title begins with {@code <}. */
  public Columns(String... titles) {
    this.titles = titles;
    add(
        (Object[])
            Arrays.stream(titles)
                .map(title -> title.replaceFirst("^<", ""))
                .toArray(String[]::new));
  }

  public void add(Object... cells) {
    rows.add(
        Arrays.stream(cells).map(cell -> Printable.of(cell.toString())).toArray(String[]::new));
  }

  /** A time in the unit that suits it. */
  public static String time(double seconds) {
    if (seconds < 1e-4) {
      return seconds == 0 ? "0" : number(seconds * 1e6) + " µs";
    } else if (seconds < 1) {
      return number(seconds * 1e3) + " ms";
    } else if (seconds < 120) {
      return number(seconds) + " s";
    }
    return seconds < 7200 ? number(seconds / 60) + " min" : number(seconds / 3600) + " h";
  }

  /** A number to about three digits. */
  public static String number(double value) {
    return String.format(Locale.ROOT, value >= 100 ? "%.0f" : value >= 10 ? "%.1f" : "%.2f", value);
  }

  public static String bitRate(double bitsPerSecond) {
    return bitsPerSecond < 1e6
        ? number(bitsPerSecond / 1e3) + " kbit/s"
        : number(bitsPerSecond / 1e6) + " Mbit/s";
  }

  public static String percent(double share) {
    return String.format(Locale.ROOT, "%.1f%%", 100 * share);
  }

  @Override
  public String toString() {
    int[] widths = new int[titles.length];
    rows.forEach(
        row -> Arrays.setAll(widths, column -> Math.max(widths[column], row[column].length())));
    StringBuilder text = new StringBuilder();
    for (String[] row : rows) {
      StringBuilder line = new StringBuilder();
      for (int column = 0; column < row.length; column++) {
        String padding = " ".repeat(widths[column] - row[column].length());
        line.append(titles[column].startsWith("<") ? row[column] + padding : padding + row[column])
            .append("  ");
      }
      text.append(line.toString().stripTrailing()).append('\n');
    }
    return text.toString();
  }
}
