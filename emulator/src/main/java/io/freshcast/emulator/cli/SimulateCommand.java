package io.freshcast.emulator.cli;

import io.freshcast.emulator.compare.PeerSimulation;
import io.freshcast.emulator.scenario.Scenario;
import io.freshcast.emulator.sim.Result;
import io.freshcast.emulator.sim.Simulation;
import io.freshcast.input.BadInput;
import io.freshcast.input.Quantities;
import io.freshcast.station.cli.Console;
import io.freshcast.station.core.policy.PolicyName;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.stream.IntStream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** Runs scenarios on the virtual clock. */
@Command(
    name = "simulate",
    description = "Run a scenario through the real scheduler, on a virtual clock.")
final class SimulateCommand implements Callable<Integer> {
  @Parameters(
      paramLabel = "SCENARIO",
      arity = "1..*",
      description = "A scenario file. Several give one row each.")
  private List<Path> files;

  @Option(
      names = "--slots",
      paramLabel = "N",
      defaultValue = "1000000",
      description = "How long to run (default: ${DEFAULT-VALUE}).")
  private String slotsText;

  @Option(names = "--json", description = "Print one line of JSON for each scenario.")
  private boolean json;

  @Option(names = "--csv", description = "Print CSV.")
  private boolean csv;

  @Option(
      names = "--peers",
      description = "On modems, also run a blind repeater and a queue, each at its best settings.")
  private boolean peers;

  @Mixin private ScenarioOptions options;
  @Spec private CommandSpec spec;

  private record Job(int scenario, PolicyName policy) {}

  @Override
  public Integer call() throws IOException {
    if (json && csv) {
      throw new BadInput("give --json or --csv, not both");
    }
    if (peers && !json && (csv || files.size() > 1)) {
      throw new BadInput("--peers needs --json, or the table of one scenario");
    }
    List<Scenario> scenarios = files.stream().map(options::read).toList();
    long longestSlotNs =
        scenarios.stream().mapToLong(scenario -> scenario.ceiling().slotNs()).max().orElseThrow();
    long slots =
        Console.option(
            "--slots",
            slotsText,
            text ->
                Quantities.whole(
                    text, 20, Math.min(10_000_000_000L, Long.MAX_VALUE / 4 / longestSlotNs)));
    List<Job> jobs =
        IntStream.range(0, scenarios.size())
            .boxed()
            .flatMap(
                at ->
                    options.policies(scenarios.get(at), "whittle").stream()
                        .map(policy -> new Job(at, policy)))
            .toList();
    List<Result> results;
    try (Progress progress = new Progress(spec.commandLine().getErr(), jobs.size())) {
      results =
          IntStream.range(0, jobs.size())
              .parallel()
              .mapToObj(
                  at ->
                      new Simulation(
                              scenarios.get(jobs.get(at).scenario()),
                              jobs.get(at).policy(),
                              options.seed)
                          .run(slots, share -> progress.report(at, share)))
              .toList();
    }
    List<Outcome> outcomes = new ArrayList<>();
    for (int at = 0; at < scenarios.size(); at++) {
      Scenario scenario = scenarios.get(at);
      outcomes.add(
          new Outcome(
              String.valueOf(files.get(at).getFileName()).replaceFirst("\\.ya?ml$", ""),
              slots,
              scenario.ceiling().slotNs() / 1e9,
              options.seed,
              scenario.bounds(),
              new LinkedHashMap<>(),
              peers
                  ? PeerSimulation.onModems(
                      scenario, slots * scenario.ceiling().slotNs(), options.seed)
                  : null));
    }
    for (int at = 0; at < jobs.size(); at++) {
      outcomes
          .get(jobs.get(at).scenario())
          .policies()
          .put(jobs.get(at).policy().toString(), results.get(at));
    }
    PrintWriter out = spec.commandLine().getOut();
    out.print(
        json
            ? Outcome.json(outcomes)
            : csv
                ? Outcome.csv(outcomes)
                : outcomes.size() == 1 ? outcomes.get(0).table() : Outcome.matrix(outcomes));
    out.flush();
    return 0;
  }
}
