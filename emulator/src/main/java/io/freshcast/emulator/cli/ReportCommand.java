package io.freshcast.emulator.cli;

import io.freshcast.emulator.report.EventsFile;
import io.freshcast.emulator.report.Run;
import io.freshcast.emulator.report.RunReport;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** Makes the lab's report from recorded events. */
@Command(
    name = "report",
    description = "Turn the events that a station or the lab recorded into a report.")
final class ReportCommand implements Callable<Integer> {
  @Parameters(
      paramLabel = "EVENTS",
      arity = "1..*",
      description = "The file of record.file, or the lab's events.csv.")
  private List<Path> files;

  @Option(
      names = {"-o", "--out"},
      paramLabel = "FILE",
      defaultValue = "report.html",
      description = "Where the report goes (default: ${DEFAULT-VALUE}).")
  private Path report;

  @Spec private CommandSpec spec;

  @Override
  public Integer call() throws IOException {
    present(
        files.stream().flatMap(file -> EventsFile.read(file).stream()).toList(),
        Files.isDirectory(report) ? report.resolve("report.html") : report,
        spec.commandLine());
    return 0;
  }

  static void present(List<Run> runs, Path file, CommandLine console) throws IOException {
    RunReport report = new RunReport(runs);
    report.write(file);
    console.getOut().printf("%s", report.summary());
    console.getErr().println("Wrote " + file);
  }
}
