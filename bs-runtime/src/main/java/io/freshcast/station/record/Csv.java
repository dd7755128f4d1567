package io.freshcast.station.record;

import io.freshcast.input.Quantities;
import java.math.BigDecimal;
import java.math.MathContext;
import java.util.StringJoiner;
import org.jspecify.annotations.Nullable;

/** Text in CSV cells. What a spreadsheet would take for a formula gets an apostrophe in front. */
public final class Csv {
  private static final String GUARDED = "=+-@'\t\r ";

  private Csv() {}

  /** A line of text and numbers, in which null is an empty cell. */
  public static String row(@Nullable Object... cells) {
    StringJoiner row = new StringJoiner(",", "", "\n");
    for (Object cell : cells) {
      row.add(
          cell instanceof Double number
              ? Quantities.plain(new BigDecimal(number).round(new MathContext(7)).doubleValue())
              : cell == null ? "" : text(cell.toString()));
    }
    return row.toString();
  }

  static String text(String text) {
    String guarded = !text.isEmpty() && GUARDED.indexOf(text.charAt(0)) >= 0 ? "'" + text : text;
    return guarded.chars().anyMatch(c -> ",;\"\t\r\n".indexOf(c) >= 0)
        ? '"' + guarded.replace("\"", "\"\"") + '"'
        : guarded;
  }

  /** Takes the apostrophe off a cell that has been read. */
  public static String unguarded(String cell) {
    return cell.startsWith("'") ? cell.substring(1) : cell;
  }
}
