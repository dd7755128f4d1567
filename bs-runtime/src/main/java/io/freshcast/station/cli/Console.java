package io.freshcast.station.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.LoggerContext;
import ch.qos.logback.classic.encoder.PatternLayoutEncoder;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.ConsoleAppender;
import io.freshcast.input.BadInput;
import io.freshcast.input.Failures;
import io.freshcast.input.Printable;
import io.freshcast.input.Spelling;
import io.freshcast.platform.BuildStamp;
import java.io.OutputStreamWriter;
import java.io.PrintWriter;
import java.util.Set;
import java.util.function.Function;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import picocli.CommandLine;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

/** Sets up a program: results on stdout, logs on stderr, and one line for each failure. */
public final class Console implements CommandLine.IVersionProvider {
  @Spec private CommandSpec spec;

  public static CommandLine commandLine(Object root) {
    return new CommandLine(root)
        .setExpandAtFiles(false)
        .setOut(new PrintWriter(new OutputStreamWriter(System.out, UTF_8), true))
        .setErr(new PrintWriter(new OutputStreamWriter(System.err, UTF_8), true))
        .setExecutionExceptionHandler(
            (e, command, unused) ->
                Failures.report(command.getCommandSpec().root().name(), e, command.getErr()))
        .setParameterExceptionHandler(
            (e, unused) ->
                Failures.usage(
                    e.getCommandLine().getCommandSpec().qualifiedName(),
                    withHint(e),
                    e.getCommandLine().getErr()));
  }

  private static Exception withHint(ParameterException mistake) {
    Set<String> commands = mistake.getCommandLine().getSubcommands().keySet();
    if (mistake instanceof CommandLine.UnmatchedArgumentException stray
        && !stray.isUnknownOption()
        && !commands.isEmpty()) {
      String word = stray.getUnmatched().get(0);
      return new BadInput(
          "unknown command " + Printable.quoted(word) + Spelling.hint(word, commands));
    }
    return mistake;
  }

  /** Sends the log to stderr. This is done in code so that the library's jar configures nothing. */
  public static void log(boolean verbose) {
    if (!(LoggerFactory.getILoggerFactory() instanceof LoggerContext context)
        || System.getProperty("logback.configurationFile") != null) {
      return;
    }
    context.reset();
    PatternLayoutEncoder encoder = new PatternLayoutEncoder();
    encoder.setContext(context);
    encoder.setCharset(UTF_8);
    // systemd's journal adds the time itself.
    encoder.setPattern(
        (System.getenv("JOURNAL_STREAM") == null ? "%d{yyyy-MM-dd HH:mm:ss.SSS} " : "")
            + "%-5level %msg%n");
    encoder.start();
    ConsoleAppender<ILoggingEvent> stderr = new ConsoleAppender<>();
    stderr.setContext(context);
    stderr.setTarget("System.err");
    stderr.setEncoder(encoder);
    stderr.start();
    context.getLogger(Logger.ROOT_LOGGER_NAME).addAppender(stderr);
    context.getLogger(Logger.ROOT_LOGGER_NAME).setLevel(Level.WARN);
    context.getLogger("io.freshcast").setLevel(verbose ? Level.INFO : Level.WARN);
    // Paho logs what the station already reports, with stack traces.
    java.util.logging.LogManager.getLogManager().reset();
  }

  /** Whether file descriptor 1 or 2 is a terminal. Java cannot tell, so the launcher says. */
  public static boolean isTerminal(int descriptor) {
    return System.getProperty("freshcast.terminals", "").contains(Integer.toString(descriptor))
        && !"dumb".equals(System.getenv("TERM"));
  }

  /** Prints a screenful, over the last one if there is a terminal. */
  public static void repaint(PrintWriter out, String text) {
    out.print(isTerminal(1) ? "\033[H" + text.replace("\n", "\033[K\n") + "\033[J" : text + "\n");
    out.flush();
  }

  static void warn(CommandSpec command, String warning) {
    command.commandLine().getErr().println("warning: " + Printable.of(warning));
  }

  /** Parses an option's value, and names the option if it is wrong. */
  public static <T> T option(String name, String text, Function<String, T> parse) {
    try {
      return parse.apply(text);
    } catch (BadInput e) {
      throw e.at(name);
    }
  }

  @Override
  public String[] getVersion() {
    return new String[] {BuildStamp.CURRENT.versionLine(spec.root().name())};
  }
}
