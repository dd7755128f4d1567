package io.freshcast.emulator.compare;

import io.freshcast.emulator.report.Chart;
import io.freshcast.emulator.report.Page;
import io.freshcast.input.Quantities;
import io.freshcast.station.cli.Columns;
import io.freshcast.station.record.Csv;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The outcomes of a set of trials, as a table, a CSV file and a report. */
public record Comparison(String channel, List<Trial.Outcome> outcomes) {
  public static final List<String> HEADER =
      List.of(
          "Link",
          "Updates/s",
          "System",
          "Mean AoS",
          "Times Freshcast's",
          "Down kbit/s",
          "Up kbit/s",
          "With last value");

  public List<List<String>> rows() {
    return outcomes.stream()
        .map(
            outcome -> {
              Trial trial = outcome.trial();
              Double ours = aos(Contender.FRESHCAST, trial.rate(), trial.lossy());
              return List.of(
                  trial.lossy() ? "lossy" : "clean",
                  Quantities.plain(trial.rate()),
                  trial.contender().toString(),
                  Columns.time(outcome.aosSeconds()),
                  ours == null || ours == 0 ? "-" : Columns.number(outcome.aosSeconds() / ours),
                  Columns.number(8e6 * outcome.bytesDown() / trial.durationNs()),
                  Columns.number(8e6 * outcome.bytesUp() / trial.durationNs()),
                  outcome.withLastValue() + " of " + Trial.RECEIVERS);
            })
        .toList();
  }

  public void write(Path folder) throws IOException {
    StringBuilder csv =
        new StringBuilder(
            "lossy,updates_per_second,system,seconds,seed,mean_aos_seconds,bytes_down,bytes_up,with_last_value\n");
    for (Trial.Outcome outcome : outcomes) {
      Trial trial = outcome.trial();
      csv.append(
          Csv.row(
              trial.lossy(),
              trial.rate(),
              trial.contender(),
              trial.durationNs() / 1e9,
              trial.seed(),
              outcome.aosSeconds(),
              outcome.bytesDown(),
              outcome.bytesUp(),
              outcome.withLastValue()));
    }
    Files.writeString(folder.resolve("comparison.csv"), csv);
    List<Double> rates =
        outcomes.stream()
            .map(Trial.Outcome::trial)
            .filter(Trial::lossy)
            .map(Trial::rate)
            .distinct()
            .sorted()
            .toList();
    Chart chart =
        Chart.of("Mean AoS on the lossy link", "Updates a second, in all", "Mean AoS (ms)", rates)
            .logarithmic(false, true);
    outcomes.stream()
        .map(outcome -> outcome.trial().contender())
        .distinct()
        .forEach(
            contender ->
                chart.with(
                    contender.toString(),
                    Chart.Style.MARKED,
                    at ->
                        Optional.ofNullable(aos(contender, rates.get(at), true))
                            .map(seconds -> 1e3 * seconds)
                            .orElse(null)));
    new Page("Freshcast against Mosquitto and a blind repeater")
        .paragraph(
            "Ten receivers with a topic each share one half-duplex channel of "
                + channel
                + ". Updates are Poisson, of 200 bytes. The lossy link drops 3, 6, … 30 % of"
                + "  the frames to and from the receivers.")
        .chart(chart)
        .table(HEADER, rows())
        .write(folder.resolve("report.html"));
  }

  private @Nullable Double aos(Contender contender, double rate, boolean lossy) {
    return outcomes.stream()
        .filter(
            outcome ->
                outcome.trial().contender() == contender
                    && outcome.trial().rate() == rate
                    && outcome.trial().lossy() == lossy)
        .map(Trial.Outcome::aosSeconds)
        .findFirst()
        .orElse(null);
  }
}
