package io.freshcast.emulator.cli;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.freshcast.input.Quantities;
import io.freshcast.platform.Signals;
import io.freshcast.station.cli.Console;
import io.freshcast.station.config.Section;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** How long a command that has no end of its own runs. */
final class Lifetime {
  @Option(
      names = "--duration",
      paramLabel = "TIME",
      description = "Stop after so long (default: at Ctrl-C).")
  private @Nullable String duration;

  private final CompletableFuture<Boolean> stopped = new CompletableFuture<>();

  /** Takes over Ctrl-C, and returns how long to run otherwise. */
  long begin() {
    long limitNs =
        duration == null
            ? Long.MAX_VALUE
            : Console.option(
                    "--duration",
                    duration.matches("[\\d.]+") ? duration + "s" : duration,
                    Section.within(Quantities::duration, "100ms", "365d"))
                .toNanos();
    Signals.onStop(() -> stopped.complete(true));
    return limitNs;
  }

  boolean isStopped() {
    return stopped.isDone();
  }

  void await(long limitNs) {
    stopped.completeOnTimeout(true, limitNs, NANOSECONDS).join();
  }
}
