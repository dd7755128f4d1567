package io.freshcast.emulator.cli;

import io.freshcast.emulator.live.Lab;
import io.freshcast.emulator.report.Run;
import io.freshcast.emulator.scenario.Scenario;
import io.freshcast.input.Quantities;
import io.freshcast.station.cli.Console;
import io.freshcast.station.config.Section;
import io.freshcast.station.core.policy.PolicyName;
import io.freshcast.station.record.Event;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.stream.Collectors;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** Measures policies live, one after another. */
@Command(
    name = "lab",
    description = "Run a scenario over real sockets, and report the true AoS of each policy.")
final class LabCommand implements Callable<Integer> {
  @Parameters(paramLabel = "SCENARIO", description = "The scenario file.")
  private Path file;

  @Option(
      names = "--duration",
      paramLabel = "TIME",
      defaultValue = "30s",
      description = "How long each policy runs (default: ${DEFAULT-VALUE}).")
  private String durationText;

  @Option(
      names = {"-o", "--out"},
      paramLabel = "FOLDER",
      defaultValue = "lab-results",
      description = "Where events.csv and report.html go (default: ${DEFAULT-VALUE}).")
  private Path folder;

  @Mixin private ScenarioOptions options;
  @Spec private CommandSpec spec;

  @Override
  public Integer call() throws IOException {
    Duration duration =
        Console.option(
            "--duration", durationText, Section.within(Quantities::duration, "100ms", "6h"));
    Scenario scenario = options.read(file);
    List<PolicyName> policies = options.policies(scenario, "whittle,round-robin,fifo");
    Path events = Files.createDirectories(folder).resolve("events.csv");
    PrintWriter err = spec.commandLine().getErr();
    err.println(
        "Running "
            + policies.stream().map(PolicyName::toString).collect(Collectors.joining(", "))
            + " for "
            + Quantities.durationText(duration)
            + " each.");
    List<Run> runs = new ArrayList<>();
    try (Progress progress = new Progress(err, policies.size());
        Writer csv = Files.newBufferedWriter(events)) {
      csv.write(Event.HEADER);
      for (PolicyName policy : policies) {
        List<Event> run =
            Lab.run(
                scenario,
                policy,
                options.seed,
                duration,
                share -> progress.report(runs.size(), share));
        for (Event event : run) {
          csv.write(event.row());
        }
        csv.flush();
        runs.add(Run.of(run));
      }
    }
    ReportCommand.present(runs, folder.resolve("report.html"), spec.commandLine());
    return 0;
  }
}
