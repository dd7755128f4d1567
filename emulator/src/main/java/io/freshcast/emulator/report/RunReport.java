package io.freshcast.emulator.report;

import io.freshcast.input.Quantities;
import io.freshcast.station.cli.Columns;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The report on live runs, whether the lab made them or a station recorded them. */
public final class RunReport {
  /** The settings that the lab adds to a run, in seconds, which are shown as results. */
  public static final List<String> FIGURES = List.of("station", "simulator", "bound");

  private static final List<String> HEADER =
      List.of(
          "Policy",
          "Mean AoS",
          "Station's estimate",
          "Simulator",
          "Lower bound",
          "99th percentile",
          "Updates",
          "Packets");
  private static final int MAX_RUNS = 8;
  private static final int MAX_USERS = 100;

  private final List<Run> runs;

  /** Only the last few of a long series of runs are shown. */
  public RunReport(List<Run> all) {
    runs = all.subList(Math.max(0, all.size() - MAX_RUNS), all.size());
  }

  public String summary() {
    Columns table =
        new Columns(
            "<POLICY", "MEAN AOS", "STATION", "SIMULATOR", "BOUND", "99%", "UPDATES", "PACKETS");
    rows().forEach(row -> table.add(row.toArray()));
    return table.toString();
  }

  public void write(Path file) throws IOException {
    Page page = new Page("Freshcast: live Age of Synchronization");
    page.paragraph(
        runs.get(0).settings().containsKey("station")
            ? "AoS is the true one, from when each update was published and when each agent got it,"
                + " on one clock. It is averaged over time."
            : "AoS is as the station saw it, on its own clock: each delivery is dated half a round"
                + " trip after its packet left. A user's topic counts from its first delivery.");
    page.table(HEADER, rows()).heading("Sample paths");
    for (int at = 0; at < runs.size(); at++) {
      Run run = runs.get(at);
      Chart paths =
          Chart.of(
              label(at) + ": the mean of all pairs, and the first users",
              "Time (s)",
              "AoS (ms)",
              IntStream.range(0, Run.POINTS)
                  .mapToObj(point -> run.seconds() * (point + 0.5) / Run.POINTS)
                  .toList());
      run.userPaths()
          .forEach((user, path) -> paths.with(user, Chart.Style.LINE, point -> 1e3 * path[point]));
      page.chart(paths.with("mean", Chart.Style.DASHED, point -> 1e3 * run.path()[point]));
    }
    page.heading("Distribution").chart(distribution()).heading("Mean AoS of each user");
    page.table(
        titled("User"),
        runs.stream()
            .flatMap(run -> run.userMeans().keySet().stream())
            .distinct()
            .limit(MAX_USERS)
            .map(
                user ->
                    row(
                        user,
                        run -> Optional.ofNullable(run.userMeans().get(user)).map(Columns::time)))
            .toList());
    page.heading("Settings")
        .table(
            titled("Setting"),
            runs.stream()
                .flatMap(run -> run.settings().keySet().stream())
                .distinct()
                .filter(key -> !FIGURES.contains(key))
                .map(key -> row(key, run -> Optional.ofNullable(run.settings().get(key))))
                .toList());
    page.write(file);
  }

  private Chart distribution() {
    double mostMs =
        Math.max(10, 1e3 * runs.stream().mapToDouble(run -> run.quantile(1)).max().orElseThrow());
    List<Double> ms =
        IntStream.rangeClosed(0, 200).mapToObj(step -> Math.pow(mostMs, step / 200.0)).toList();
    Chart chart =
        Chart.of(
                "How often a pair is further out of date than a given AoS",
                "AoS (ms)",
                "Share of the time (%)",
                ms)
            .logarithmic(true, true);
    for (int at = 0; at < runs.size(); at++) {
      double[] samples = runs.get(at).samples();
      chart.with(
          label(at),
          Chart.Style.LINE,
          step ->
              100.0
                  * Arrays.stream(samples).filter(aos -> 1e3 * aos > ms.get(step)).count()
                  / samples.length);
    }
    return chart;
  }

  private List<List<String>> rows() {
    List<List<String>> rows = new ArrayList<>();
    for (Run run : runs) {
      List<String> row = new ArrayList<>(List.of(label(rows.size()), Columns.time(run.meanAos())));
      FIGURES.forEach(
          key ->
              row.add(
                  Optional.ofNullable(run.settings().get(key))
                      .map(text -> Columns.time(Quantities.number(text, 0, 1e9)))
                      .orElse("-")));
      row.addAll(
          List.of(
              Columns.time(run.quantile(0.99)),
              Long.toString(run.updates()),
              Long.toString(run.packets())));
      rows.add(row);
    }
    return rows;
  }

  private List<String> row(String name, Function<Run, Optional<String>> cell) {
    return Stream.concat(Stream.of(name), runs.stream().map(run -> cell.apply(run).orElse("-")))
        .toList();
  }

  private List<String> titled(String first) {
    return Stream.concat(Stream.of(first), IntStream.range(0, runs.size()).mapToObj(this::label))
        .toList();
  }

  private String label(int at) {
    boolean unique =
        runs.stream().filter(run -> run.policy().equals(runs.get(at).policy())).count() == 1;
    return runs.get(at).policy() + (unique ? "" : " (run " + (at + 1) + ")");
  }
}
