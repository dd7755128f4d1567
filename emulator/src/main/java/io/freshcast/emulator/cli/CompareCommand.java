package io.freshcast.emulator.cli;

import io.freshcast.emulator.compare.Comparison;
import io.freshcast.emulator.compare.Contender;
import io.freshcast.emulator.compare.Trial;
import io.freshcast.emulator.host.Tools;
import io.freshcast.input.Quantities;
import io.freshcast.input.Spelling;
import io.freshcast.station.cli.Columns;
import io.freshcast.station.cli.Console;
import io.freshcast.station.config.Section;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** Sets Freshcast against Mosquitto and a blind repeater. */
@Command(
    name = "compare",
    description =
        "Measure Freshcast, Mosquitto and a blind repeater on one lossy half-duplex channel, in"
            + " network namespaces. It needs root.")
final class CompareCommand implements Callable<Integer> {
  @Option(
      names = "--rates",
      split = ",",
      paramLabel = "N",
      defaultValue = "30,100,200",
      description = "Updates a second on the lossy link (default: ${DEFAULT-VALUE}).")
  private List<String> rates;

  @Option(
      names = "--clean-rate",
      paramLabel = "N",
      defaultValue = "10",
      description =
          "Updates a second on the clean link, or 0 to leave it out (default: ${DEFAULT-VALUE}).")
  private String cleanRate;

  @Option(
      names = "--systems",
      split = ",",
      paramLabel = "NAME",
      description =
          "Any of freshcast, freshcast-round-robin, repeater, mosquitto-defaults, mosquitto-tuned,"
              + " mosquitto-two-in-flight and mosquitto-no-nagle (default: all).")
  private List<String> systems = List.of();

  @Option(
      names = "--channel",
      paramLabel = ChannelOptions.RATES,
      defaultValue = "256kbit/s",
      description = "The channel's rate (default: ${DEFAULT-VALUE}). " + ChannelOptions.RATES_HELP)
  private String channel;

  @Mixin private ChannelOptions channelOptions;

  @Option(
      names = "--delay",
      paramLabel = "TIME",
      defaultValue = "0ms",
      description = "Delay, each way.")
  private String delay;

  @Option(
      names = "--duration",
      paramLabel = "TIME",
      defaultValue = "30s",
      description = "How long each is measured (default: ${DEFAULT-VALUE}).")
  private String duration;

  @Option(
      names = "--seed",
      paramLabel = "N",
      defaultValue = "1",
      description = "Fixes the updates and the losses (default: ${DEFAULT-VALUE}).")
  private long seed;

  @Option(
      names = {"-o", "--out"},
      paramLabel = "FOLDER",
      defaultValue = "compare-results",
      description = "Where the CSV and the report go (default: ${DEFAULT-VALUE}).")
  private Path folder;

  @Spec private CommandSpec spec;

  @Override
  public Integer call() throws IOException {
    List<Trial> trials = trials();
    if (!Tools.run(List.of("id", "-u")).strip().equals("0")) {
      throw new IOException("making network namespaces needs root");
    }
    for (String tool : List.of("ip", "socat", "mosquitto", "mosquitto_sub")) {
      Tools.find(tool);
    }
    Files.createDirectories(folder);
    Comparison comparison = new Comparison(channel, new ArrayList<>());
    for (Trial trial : trials) {
      spec.commandLine()
          .getErr()
          .printf(
              "Trial %d of %d: %s at %s updates/s%n",
              comparison.outcomes().size() + 1,
              trials.size(),
              trial.contender(),
              Quantities.plain(trial.rate()));
      comparison.outcomes().add(trial.run());
      comparison.write(folder);
    }
    Columns table =
        new Columns(
            "<LINK",
            "UPDATES/S",
            "<SYSTEM",
            "MEAN AOS",
            "RATIO",
            "DOWN KBIT/S",
            "UP KBIT/S",
            "LAST VALUE");
    comparison.rows().forEach(row -> table.add(row.toArray()));
    spec.commandLine().getOut().printf("%s", table);
    spec.commandLine().getErr().println("Wrote " + folder.resolve("report.html"));
    return 0;
  }

  private List<Trial> trials() {
    long durationNs =
        Console.option("--duration", duration, Section.within(Quantities::duration, "1s", "10min"))
            .toNanos();
    List<Contender> contenders =
        systems.isEmpty()
            ? List.of(Contender.values())
            : systems.stream()
                .map(
                    name ->
                        Console.option(
                            "--systems", name, text -> Spelling.choice(text, Contender.class)))
                .toList();
    String air =
        channelOptions.at(channel).yaml()
            + "delay: "
            + Console.option("--delay", delay, Quantities::duration).toNanos()
            + "ns\n";
    List<Trial> trials = new ArrayList<>();
    for (String text : rates) {
      double rate = Console.option("--rates", text, given -> Quantities.number(given, 1, 5000));
      contenders.forEach(
          contender ->
              trials.add(new Trial(contender, rate, /* lossy= */ true, air, durationNs, seed)));
    }
    double idle =
        Console.option("--clean-rate", cleanRate, given -> Quantities.number(given, 0, 5000));
    contenders.stream()
        .filter(unused -> idle > 0)
        .forEach(
            contender ->
                trials.add(new Trial(contender, idle, /* lossy= */ false, air, durationNs, seed)));
    return trials;
  }
}
