package io.freshcast.emulator.trace;

import static java.util.Objects.requireNonNull;

import io.freshcast.input.BadInput;
import io.freshcast.input.Failures;
import io.freshcast.input.Printable;
import io.freshcast.station.config.Table;
import io.freshcast.station.core.roster.Topics;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Recorded updates: a table of time, topic and value, or a folder with a table of time and value
 * for each sensor. A reading that repeats the one before it is no change, and is left out.
 *
 * @param seconds from the first reading to the last
 */
public record UpdateTrace(SortedMap<String, List<Reading>> byTopic, double seconds) {
  private static final int MAX_BYTES = 256 << 20;
  private static final Pattern TABLE_FILE = Pattern.compile("(?i)([^.].*)\\.(csv|tsv|txt|dat)");
  private static final Pattern NOT_DATA = Pattern.compile("(?i)(readme|licen[cs]e|notice).*");

  /** A value, and its time from the start of the recording. */
  public record Reading(double seconds, String value) {}

  /** Where a table keeps each thing. The topic's column is −1 if the file's name is the topic. */
  private record Layout(int time, int topic, int value, int width) {}

  public static UpdateTrace read(Path path) {
    SortedMap<String, List<Reading>> raw = new TreeMap<>();
    for (Path file : Files.isDirectory(path) ? tablesIn(path) : List.of(path)) {
      readInto(raw, Table.read(file, MAX_BYTES), Files.isDirectory(path));
    }
    DoubleSummaryStatistics times =
        raw.values().stream()
            .flatMap(List::stream)
            .mapToDouble(Reading::seconds)
            .summaryStatistics();
    if (!(times.getMax() > times.getMin())) {
      throw new BadInput(path + ": needs readings at two different times at least");
    }
    raw.replaceAll((topic, readings) -> changes(readings, times.getMin()));
    return new UpdateTrace(raw, times.getMax() - times.getMin());
  }

  private static List<Path> tablesIn(Path folder) {
    try (Stream<Path> files = Files.list(folder)) {
      return files
          .filter(
              file ->
                  TABLE_FILE.matcher(file.getFileName().toString()).matches()
                      && !NOT_DATA.matcher(file.getFileName().toString()).matches())
          .sorted()
          .toList();
    } catch (IOException e) {
      throw new BadInput(folder + ": " + Failures.cause(e));
    }
  }

  private static void readInto(Map<String, List<Reading>> raw, Table table, boolean oneSensor) {
    List<Table.Row> rows = table.rows();
    int first = 0;
    while (first < rows.size()
        && rows.get(first).cells().stream().noneMatch(cell -> Times.looksLikeOne(cell.strip()))) {
      first++;
    }
    if (first == rows.size()) {
      throw new BadInput(table.file() + ": no row has a time in it");
    }
    Layout layout =
        layout(table, first == 0 ? null : rows.get(first - 1), rows.get(first), oneSensor);
    if (Table.decimal(rows.get(first).cell(layout.time())).matches("[45]\\d{4}\\.\\d+")) {
      throw table.error(
          rows.get(first),
          "ambiguous: this time may be seconds or a spreadsheet's count of days; save it as"
              + " 2026-01-31T12:00:00");
    }
    String stem = table.file().getFileName().toString().replaceFirst("\\.[^.]*$", "");
    for (Table.Row row : rows.subList(first, rows.size())) {
      String topic = layout.topic() < 0 ? stem : row.cell(layout.topic());
      if (width(row) > layout.width()) {
        throw tooWide(table, row, layout.width());
      } else if (!Topics.isName(topic)) {
        throw table.error(row, Printable.quoted(topic) + " is not a topic");
      }
      try {
        raw.computeIfAbsent(topic, unused -> new ArrayList<>())
            .add(
                new Reading(
                    Times.seconds(row.cell(layout.time())),
                    Table.decimal(row.cell(layout.value()))));
      } catch (BadInput e) {
        throw table.error(row, requireNonNull(e.getMessage()));
      }
    }
  }

  private static Layout layout(
      Table table, Table.@Nullable Row header, Table.Row first, boolean oneSensor) {
    int time = column(header, "(unix|epoch|date)?[ _-]?(time|seconds|date).*|t|ts");
    int topic = column(header, "topic|sensor|name|id");
    int value = column(header, "value|payload|reading|data");
    if (header != null && time >= 0 && value >= 0) {
      return new Layout(time, topic, value, width(header));
    }
    int width = header != null && width(header) >= 2 ? width(header) : width(first);
    if (width < 2) {
      throw table.error(
          first, "expected a time, a topic and a value, split by commas, semicolons or tabs");
    } else if (width > (oneSensor ? 2 : 3)) {
      throw tooWide(table, first, oneSensor ? 2 : 3);
    } else if (header == null
        && width == 3
        && table.separator() == ','
        && first.cell(1).matches("-?\\d+")
        && first.cell(2).matches("\\d+")) {
      throw table.error(
          first,
          "ambiguous: this may be a topic and a value, or one value with a decimal comma; add a"
              + " header row");
    }
    return new Layout(0, width == 3 ? 1 : -1, width - 1, width);
  }

  private static BadInput tooWide(Table table, Table.Row row, int expected) {
    return table.error(
        row,
        "ambiguous: "
            + width(row)
            + " cells where "
            + expected
            + " were expected; "
            + (table.separator() == ',' ? "quote values that have a decimal comma, or " : "")
            + "add a header row that names time, topic and value");
  }

  private static int column(Table.@Nullable Row header, String names) {
    return header == null
        ? -1
        : IntStream.range(0, header.cells().size())
            .filter(at -> header.cell(at).matches("(?i)#? ?(" + names + ")"))
            .findFirst()
            .orElse(-1);
  }

  private static int width(Table.Row row) {
    int width = row.cells().size();
    while (width > 0 && row.cell(width - 1).isEmpty()) {
      width--;
    }
    return width;
  }

  private static List<Reading> changes(List<Reading> readings, double originSeconds) {
    readings.sort(Comparator.comparingDouble(Reading::seconds));
    List<Reading> changes = new ArrayList<>();
    for (Reading reading : readings) {
      if (changes.isEmpty() || !changes.get(changes.size() - 1).value().equals(reading.value())) {
        changes.add(new Reading(reading.seconds() - originSeconds, reading.value()));
      }
    }
    return changes;
  }
}
