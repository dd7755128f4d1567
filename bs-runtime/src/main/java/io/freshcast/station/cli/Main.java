package io.freshcast.station.cli;

import picocli.CommandLine;
import picocli.CommandLine.Command;

/** The station's command line. */
@Command(
    name = "freshcast-station",
    description = "Takes updates over MQTT, and broadcasts the one that matters most in each slot.",
    mixinStandardHelpOptions = true,
    scope = CommandLine.ScopeType.INHERIT,
    versionProvider = Console.class,
    subcommands = {
      RunCommand.class,
      InitCommand.class,
      AddUserCommand.class,
      CheckCommand.class,
      StatusCommand.class,
      IndexTableCommand.class
    })
public final class Main {
  public static void main(String[] args) {
    System.exit(Console.commandLine(new Main()).execute(args));
  }
}
