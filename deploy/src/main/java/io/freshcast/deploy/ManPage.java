package io.freshcast.deploy;

import java.util.Locale;
import picocli.CommandLine;
import picocli.CommandLine.Model.CommandSpec;

/** Writes a program's man page from its picocli commands. */
final class ManPage {
  private ManPage() {}

  static String of(CommandSpec program) {
    StringBuilder commands = new StringBuilder();
    for (CommandLine command : program.subcommands().values()) {
      CommandSpec spec = command.getCommandSpec();
      commands
          .append(".SS ")
          .append(escape(spec.name()))
          .append('\n')
          .append(text(spec.usageMessage().description()))
          .append('\n');
      spec.positionalParameters()
          .forEach(
              parameter ->
                  item(
                      commands,
                      "\\fI" + escape(parameter.paramLabel()) + "\\fR",
                      parameter.description()));
      for (CommandLine.Model.OptionSpec option : spec.options()) {
        String value =
            option.arity().max() == 0 ? "" : " \\fI" + escape(option.paramLabel()) + "\\fR";
        item(
            commands,
            "\\fB" + escape(String.join(", ", option.names())) + "\\fR" + value,
            option.description());
      }
      commands.append(".PP\n").append(text(spec.usageMessage().footer())).append('\n');
    }
    return """
    .TH %s 1 "" Freshcast
    .SH NAME
    %s \\- %s
    .SH SYNOPSIS
    .B %2$s
    .I COMMAND
    .RI [ OPTION ...]
    .SH COMMANDS
    %s.SH EXIT STATUS
    0 for success, 1 for a failure at run time, and 2 for a wrong command line or file.
    .SH ENVIRONMENT
    JAVA_HOME chooses the Java to run, and JAVA_OPTS adds to its options.
    """
        .formatted(
            program.name().toUpperCase(Locale.ROOT),
            escape(program.name()),
            text(program.usageMessage().description()),
            commands);
  }

  private static void item(StringBuilder page, String term, String[] description) {
    page.append(".TP\n").append(term).append('\n').append(text(description)).append('\n');
  }

  private static String text(String[] lines) {
    return "\\&" + escape(String.join(" ", lines).strip());
  }

  private static String escape(String text) {
    return text.replace("\\", "\\e").replace("-", "\\-");
  }
}
