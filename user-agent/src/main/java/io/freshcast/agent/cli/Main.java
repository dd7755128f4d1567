package io.freshcast.agent.cli;

import io.freshcast.input.Failures;
import io.freshcast.platform.BuildStamp;
import picocli.CommandLine;
import picocli.CommandLine.Command;

/** Reads the command line, and turns failures into one line and an exit status. */
@Command(
    name = Main.NAME,
    description = "Receives the latest values of its topics from a Freshcast station.",
    mixinStandardHelpOptions = true,
    scope = CommandLine.ScopeType.INHERIT,
    versionProvider = Main.class,
    subcommands = RunCommand.class)
public final class Main implements CommandLine.IVersionProvider {
  static final String NAME = "freshcast-agent";

  public static void main(String[] args) {
    System.exit(commandLine().execute(args));
  }

  static CommandLine commandLine() {
    return new CommandLine(new Main())
        .setExpandAtFiles(false)
        .setExecutionExceptionHandler(
            (e, command, unused) -> Failures.report(NAME, e, command.getErr()))
        .setParameterExceptionHandler(
            (e, unused) ->
                Failures.usage(
                    e.getCommandLine().getCommandSpec().qualifiedName(),
                    e,
                    e.getCommandLine().getErr()));
  }

  @Override
  public String[] getVersion() {
    return new String[] {BuildStamp.CURRENT.versionLine(NAME)};
  }
}
