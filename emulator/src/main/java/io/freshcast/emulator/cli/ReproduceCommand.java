package io.freshcast.emulator.cli;

import io.freshcast.emulator.paper.Reproduction;
import io.freshcast.input.Quantities;
import io.freshcast.station.cli.Columns;
import io.freshcast.station.cli.Console;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** Regenerates the paper's figures. */
@Command(
    name = "reproduce",
    description = "Regenerate the paper's four figures, as CSV and one HTML report.")
final class ReproduceCommand implements Callable<Integer> {
  @Option(
      names = {"-o", "--out"},
      paramLabel = "FOLDER",
      defaultValue = "paper-results",
      description = "Where the files go (default: ${DEFAULT-VALUE}).")
  private Path folder;

  @Option(
      names = "--slots",
      paramLabel = "N",
      defaultValue = "1000000",
      description = "The slots for each point (default: ${DEFAULT-VALUE}).")
  private String slots;

  @Option(
      names = "--seed",
      paramLabel = "N",
      defaultValue = "1",
      description = "Fixes the updates and the losses (default: ${DEFAULT-VALUE}).")
  private long seed;

  @Spec private CommandSpec spec;

  @Override
  public Integer call() throws IOException {
    long count =
        Console.option("--slots", slots, text -> Quantities.whole(text, 1000, 1_000_000_000));
    Files.createDirectories(folder);
    Reproduction figures;
    try (Progress progress = new Progress(spec.commandLine().getErr(), 1)) {
      figures = new Reproduction(count, seed, share -> progress.report(0, share));
    }
    figures.write(folder);
    Columns claims = new Columns("<CLAIM", "<VERDICT", "<MEASURED");
    figures.claims().forEach(row -> claims.add(row.toArray()));
    spec.commandLine().getOut().printf("%s", claims);
    spec.commandLine().getErr().println("Wrote " + folder.resolve("report.html"));
    return 0;
  }
}
