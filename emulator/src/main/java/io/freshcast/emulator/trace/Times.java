package io.freshcast.emulator.trace;

import io.freshcast.input.BadInput;
import io.freshcast.input.Printable;
import io.freshcast.station.config.Table;
import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.OffsetDateTime;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.regex.Pattern;

/** The times in a recording: seconds or milliseconds from any origin, or ISO 8601. */
final class Times {
  private static final Pattern NUMBER =
      Pattern.compile("[+-]?(\\d+\\.?\\d*|\\.\\d+)([eE][+-]?\\d{1,2})?");
  private static final Pattern ISO = Pattern.compile("\\d{4}-\\d\\d-\\d\\d([T ]\\d\\d?:\\d\\d.*)?");
  private static final Pattern LOCAL_DATE =
      Pattern.compile("\\d{1,4}[./-]\\d{1,2}[./-]\\d{1,4}([ T,].*)?");

  private Times() {}

  /** Whether a cell is meant as a time, even one that cannot be read. */
  static boolean looksLikeOne(String cell) {
    return NUMBER.matcher(Table.decimal(cell)).matches()
        || ISO.matcher(cell).matches()
        || LOCAL_DATE.matcher(cell).matches();
  }

  static double seconds(String cell) {
    if (NUMBER.matcher(Table.decimal(cell)).matches()) {
      double number = Double.parseDouble(Table.decimal(cell));
      while (number > 1e11) { // later than the year 5000 in seconds, so it is in a smaller unit
        number /= 1000;
      }
      return number;
    } else if (!ISO.matcher(cell).matches()) {
      throw new BadInput(
          Printable.quoted(cell)
              + (LOCAL_DATE.matcher(cell).matches()
                  ? " is ambiguous, as the day or the month may come first"
                  : " is not a time")
              + "; write 2026-01-31T12:00:00, or seconds");
    }
    String iso =
        (cell.length() == 10 ? cell + "T00:00" : cell)
            .replaceFirst("^(.{10})[ T](\\d:)", "$1T0$2")
            .replaceFirst("^(.{10}) ", "$1T")
            .replace(',', '.')
            .replaceFirst(" ?UTC$", "Z")
            .replaceFirst(" ?([+-]\\d\\d):?(\\d\\d)$", "$1:$2");
    try {
      java.time.temporal.TemporalAccessor time =
          DateTimeFormatter.ISO_DATE_TIME.parseBest(iso, OffsetDateTime::from, LocalDateTime::from);
      Instant instant =
          time instanceof LocalDateTime local
              ? local.toInstant(ZoneOffset.UTC)
              : Instant.from(time);
      return instant.getEpochSecond() + instant.getNano() / 1e9;
    } catch (DateTimeException e) {
      throw new BadInput(Printable.quoted(cell) + " is not a valid time");
    }
  }
}
