package io.freshcast.emulator.cli;

import io.freshcast.emulator.link.HalfDuplex;
import io.freshcast.emulator.link.Steps;
import io.freshcast.input.Quantities;
import io.freshcast.station.cli.Console;
import io.freshcast.station.config.Section;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that {@code link} and {@code compare} share, beside the rate of their channel. */
final class ChannelOptions {
  static final String RATES = "RATE[,TIME=RATE...]";
  static final String RATES_HELP = "With 256kbit/s,30s=64kbit/s it slows after 30 s.";

  @Option(
      names = "--queue",
      paramLabel = "SIZE",
      description =
          "What each node's radio holds on the channel (default: "
              + HalfDuplex.Channel.DEFAULT_QUEUE_BYTES
              + "B).")
  private @Nullable String queue;

  @Option(
      names = "--overhead",
      paramLabel = "SIZE",
      description =
          "The airtime of each frame's preamble (default: "
              + HalfDuplex.Channel.DEFAULT_OVERHEAD_BYTES
              + "B).")
  private @Nullable String overhead;

  boolean isGiven() {
    return queue != null || overhead != null;
  }

  HalfDuplex.Channel at(String rates) {
    return new HalfDuplex.Channel(
        Console.option("--channel", rates, Steps::rates),
        size(
            "--queue",
            queue,
            HalfDuplex.Channel.LEAST_QUEUE,
            HalfDuplex.Channel.DEFAULT_QUEUE_BYTES),
        size("--overhead", overhead, "0B", HalfDuplex.Channel.DEFAULT_OVERHEAD_BYTES));
  }

  private static int size(String option, @Nullable String given, String least, int fallback) {
    return given == null
        ? fallback
        : Console.option(option, given, Section.within(Quantities::bytes, least, "1GiB"))
            .intValue();
  }
}
