package io.freshcast.station.cli;

import static java.util.Objects.requireNonNull;

import io.freshcast.input.BadInput;
import io.freshcast.input.Printable;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Spec;

/** Writes a first config. */
@Command(name = "init", description = "Write a short config to start from.")
final class InitCommand implements Callable<Integer> {
  @Mixin private ConfigOption config;
  @Spec private CommandSpec spec;

  @Override
  public Integer call() throws IOException {
    if (Files.exists(config.file)) {
      throw new BadInput(config.file + " exists already, and is left as it is");
    }
    Files.createDirectories(requireNonNull(config.file.toAbsolutePath().getParent()));
    try (InputStream template =
        requireNonNull(InitCommand.class.getResourceAsStream("station.yaml"))) {
      Files.copy(template, config.file);
    }
    spec.commandLine()
        .getOut()
        .printf(
            "Wrote %s. Next, add a receiver:%n  freshcast-station add-user --config %s NAME --topic"
                + " 'sensors/#'%n",
            config.file, Printable.shellWord(config.file.toString()));
    return 0;
  }
}
