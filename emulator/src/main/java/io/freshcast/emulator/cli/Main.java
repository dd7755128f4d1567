package io.freshcast.emulator.cli;

import io.freshcast.station.cli.Console;
import picocli.CommandLine;
import picocli.CommandLine.Command;

/** The emulator's command line. */
@Command(
    name = "freshcast-emulator",
    description = "Tries Freshcast on bad links: live over sockets, or on a virtual clock.",
    mixinStandardHelpOptions = true,
    scope = CommandLine.ScopeType.INHERIT,
    versionProvider = Console.class,
    subcommands = {
      DemoCommand.class,
      LinkCommand.class,
      LabCommand.class,
      ReportCommand.class,
      SimulateCommand.class,
      ReproduceCommand.class,
      BenchCommand.class,
      CompareCommand.class
    })
public final class Main {
  public static void main(String[] args) {
    Console.log(/* verbose= */ false);
    System.exit(Console.commandLine(new Main()).execute(args));
  }
}
