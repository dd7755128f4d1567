package io.freshcast.agent.cli;

import static java.util.Objects.requireNonNullElse;

import io.freshcast.agent.runtime.AgentLoop;
import io.freshcast.agent.runtime.Link;
import io.freshcast.agent.runtime.Log;
import io.freshcast.input.BadInput;
import io.freshcast.input.Credentials;
import io.freshcast.input.Failures;
import io.freshcast.input.Printable;
import io.freshcast.input.Quantities;
import io.freshcast.platform.Signals;
import io.freshcast.protocol.AgentParameters;
import io.freshcast.protocol.Mark;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Spec;

/** Runs an agent until it is stopped. Its options are read through {@link Settings}. */
@Command(
    name = "run",
    description = "Join a station, and print one line of JSON for each new value.",
    sortOptions = false,
    sortSynopsis = false,
    abbreviateSynopsis = true,
    modelTransformer = RunCommand.Options.class,
    footer = {
      "",
      "Each option can also be a line 'name: value' in the --config file, or a variable such as"
          + " FRESHCAST_KEY_FILE. The command line wins, and then the environment."
    })
final class RunCommand implements Callable<Integer> {
  /** Declares the options. */
  static final class Options implements CommandLine.IModelTransformer {
    @Override
    public CommandSpec transform(CommandSpec spec) {
      add(spec, "--station", "HOST:PORT", "The station. Repeat it to fail over.");
      add(
          spec,
          "--modem",
          "DEVICE",
          "Join through a KISS modem: a serial device, or tcp://HOST:PORT.");
      add(spec, "--name", "NAME", "This user's name in the station's config.");
      add(spec, "--key-file", "FILE", "This user's key.");
      add(spec, "--config", "FILE", "Read settings from a file.");
      add(spec, "--once", null, "Exit as soon as every value is current and handed over.");
      add(spec, "--timeout", "TIME", "How long --once may wait (default: 30s; on a modem 3m).");
      add(
          spec,
          "--state-dir",
          "FOLDER",
          "Remember there what is held, so that the next start fetches only what has changed.");
      add(
          spec,
          "--wake-every",
          "TIME",
          "Tell the station that this device sleeps, and when to expect it.");
      add(spec, "--quiet", null, "Print no values.");
      add(
          spec,
          "--status",
          null,
          "Also print whether it is connected, and when it was last current.");
      add(spec, "--status-file", "FILE", "Keep the same in this file.");
      add(spec, "--dir", "FOLDER", "Keep one file for each topic there.");
      add(spec, "--after-changes", "PROGRAM", "Run it once when a burst has been written there.");
      add(
          spec,
          "--exec",
          "PROGRAM",
          "Run it for each value, with the payload on stdin and the topic in FRESHCAST_TOPIC.");
      add(spec, "--exec-arg", "ARG", "An argument for that program. Repeat it for more.");
      add(spec, "--exec-jobs", "N", "Run it for so many topics at a time (default: 1).");
      add(spec, "--exec-timeout", "TIME", "How long either program may run (default: 60s).");
      add(spec, "--mqtt", "HOST:PORT", "Republish to this broker, as retained messages.");
      add(spec, "--mqtt-username", "NAME", "The user name for that broker.");
      add(spec, "--mqtt-password-file", "FILE", "Its password.");
      add(spec, "--baud", "N", "The serial speed of the modem (default: 115200).");
      add(
          spec,
          "--duty-cycle",
          "SHARE",
          "A limit such as 1%%, until the station tells a lower one.");
      add(
          spec,
          "--spreading-factor",
          "N",
          "LoRa's, for the airtime. The station tells it otherwise.");
      add(spec, "--bandwidth", "HERTZ", "LoRa's (default: 125kHz).");
      add(spec, "--coding-rate", "4/N", "LoRa's (default: 4/5).");
      add(spec, "--preamble", "N", "LoRa's, in symbols (default: 8).");
      add(spec, "--frame-overhead", "SIZE", "What a LoRa modem adds to each frame (default: 0B).");
      add(
          spec,
          "--air-rate",
          "RATE",
          "A packet radio's rate on the air, in place of LoRa's settings.");
      add(spec, "--key-up", "TIME", "Its TXDELAY plus its TXTAIL.");
      return spec;
    }

    private static void add(
        CommandSpec spec, String name, @Nullable String label, String description) {
      CommandLine.Model.OptionSpec.Builder option =
          CommandLine.Model.OptionSpec.builder(name).description(description);
      spec.addOption(
          (label == null
                  ? option.arity("0")
                  : option.type(String[].class).arity("1").paramLabel(label))
              .build());
    }
  }

  @Spec private CommandSpec spec;

  private final CompletableFuture<Integer> status = new CompletableFuture<>();

  @Override
  public Integer call() throws IOException, InterruptedException {
    Settings settings = new Settings(spec, System.getenv());
    Links links = new Links(settings);
    String name = Settings.required("name", settings.optional("name", Credentials::name));
    byte[] key = Settings.required("key-file", settings.path("key-file", Credentials::readKey));
    Duration timeout =
        requireNonNullElse(
            settings.optional("timeout", Quantities::duration),
            Duration.ofSeconds(links.isModem() ? 180 : 30));
    boolean once = settings.flag("once");
    long wakeEveryNs =
        requireNonNullElse(settings.optional("wake-every", RunCommand::wakeEveryNs), 0L);
    Sinks sinks = new Sinks(settings, name, this::log, this::stdoutFailed);
    Log log = (warning, text) -> log(text);
    AgentParameters offer =
        new AgentParameters(
            /* pollable= */ true,
            once,
            wakeEveryNs,
            sinks.remembers() || links.isModem() ? Mark.NONE : null);
    Link link = links.open(name, log);
    AgentLoop agent = new AgentLoop(link, name, key, offer, sinks.outputs(), log);
    sinks.watch(agent);
    Runtime.getRuntime()
        .addShutdownHook(
            new Thread(
                () -> {
                  agent.close();
                  sinks.close();
                }));
    if (once) {
      handOver(agent, link, sinks, timeout);
      return 0;
    }
    Signals.onStop(() -> status.complete(0));
    return status
        .applyToEither(
            agent.ended().handle((closed, failure) -> failure == null ? 0 : 1), Function.identity())
        .join();
  }

  /** What has arrived is handed over even if the rest has not. */
  private static void handOver(AgentLoop agent, Link link, Sinks sinks, Duration timeout)
      throws IOException, InterruptedException {
    boolean current = agent.awaitCaughtUp(timeout);
    String problem = link.problem();
    agent.leave();
    Set<String> unfinished = sinks.finish(agent, timeout);
    String within = " within " + Quantities.durationText(timeout);
    if (!current && problem != null) {
      throw new IOException("the current values did not all arrive" + within + ", as " + problem);
    } else if (!current && !agent.hasJoined()) {
      throw new IOException(
          "could not join" + within + "; check the way to the station, the name and the key");
    } else if (!current) {
      throw new IOException(
          "the current values did not all arrive"
              + within
              + (agent.hasSeenAll()
                  ? "; the station may be cut off from its broker, or have refused a value: see its"
                      + " status"
                  : ""));
    } else if (!unfinished.isEmpty()) {
      throw new IOException(
          "not every value could be handed over: "
              + String.join(" and ", unfinished)
              + " failed, or needed more than --timeout ("
              + Quantities.durationText(timeout)
              + ")");
    }
  }

  private static long wakeEveryNs(String text) {
    Duration interval = Quantities.duration(text);
    if (interval.compareTo(Duration.ofSeconds(1)) < 0) {
      throw new BadInput(Printable.quoted(text) + " is shorter than 1s");
    }
    return interval.toNanos();
  }

  /** Ends a running agent. A reader that has had enough is no failure, but a full disk is. */
  private void stdoutFailed(IOException e) {
    boolean toFile = Files.isRegularFile(Path.of("/dev/stdout"));
    if (status.complete(toFile ? 1 : 0) && toFile) {
      log("cannot write to stdout: " + Failures.cause(e));
    }
  }

  private void log(String text) {
    spec.commandLine().getErr().println(Main.NAME + ": " + text);
  }
}
