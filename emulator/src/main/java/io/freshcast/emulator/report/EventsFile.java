package io.freshcast.emulator.report;

import static java.util.Objects.requireNonNull;

import io.freshcast.input.BadInput;
import io.freshcast.input.Quantities;
import io.freshcast.input.Spelling;
import io.freshcast.station.config.Table;
import io.freshcast.station.record.Csv;
import io.freshcast.station.record.Event;
import io.freshcast.station.record.Recorder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Reads the CSV that a station or the lab recorded. */
public final class EventsFile {
  private static final int MAX_BYTES = 1 << 29;

  private EventsFile() {}

  /** Returns the runs in a file and in the older one beside it. */
  public static List<Run> read(Path file) {
    List<List<Event>> runs = new ArrayList<>();
    for (Path part :
        Files.exists(Recorder.older(file)) ? List.of(Recorder.older(file), file) : List.of(file)) {
      Table table = Table.read(part, MAX_BYTES);
      if (table.rows().isEmpty() || !table.rows().get(0).cell(1).equals("event")) {
        throw new BadInput(part + ":1: expected the header " + Event.HEADER.strip());
      }
      for (int at = 1; at < table.rows().size(); at++) {
        Event event = eventAt(table, at);
        if (event == null) {
          continue;
        } else if (runs.isEmpty() || event.kind() == Event.Kind.START) {
          runs.add(new ArrayList<>());
        }
        runs.get(runs.size() - 1).add(event);
      }
    }
    List<Run> measured =
        runs.stream().map(Run::of).filter(run -> !run.userMeans().isEmpty()).toList();
    if (measured.isEmpty()) {
      throw new BadInput(file + ": no value was delivered in it, so there is nothing to report");
    }
    return measured;
  }

  /** Returns null for the last row of a run if it was cut short, as by a crash. */
  private static @Nullable Event eventAt(Table table, int at) {
    Table.Row row = table.rows().get(at);
    try {
      Event.Kind kind = Spelling.choice(row.cell(1), Event.Kind.class);
      boolean versioned = kind == Event.Kind.UPDATE || kind == Event.Kind.DELIVER;
      return new Event(
          Math.round(1e9 * Quantities.number(Table.decimal(row.cell(0)), 0, 1e9)),
          kind,
          text(row, 2),
          text(row, 3),
          versioned ? Long.toString(Quantities.whole(row.cell(4), 0, 1L << 53)) : row.cell(4));
    } catch (BadInput e) {
      if (at == table.rows().size() - 1 || table.rows().get(at + 1).cell(1).equals("start")) {
        return null;
      }
      throw table.error(row, requireNonNull(e.getMessage()));
    }
  }

  private static String text(Table.Row row, int column) {
    return column < row.cells().size() ? Csv.unguarded(row.cells().get(column)) : "";
  }
}
