package io.freshcast.station.cli;

import io.freshcast.input.BadInput;
import java.nio.file.Files;
import java.nio.file.Path;
import picocli.CommandLine.Option;

/** The option that names the station's file. */
final class ConfigOption {
  @Option(
      names = {"-c", "--config"},
      paramLabel = "FILE",
      defaultValue = "${env:FRESHCAST_STATION_CONFIG:-station.yaml}",
      description = "The station's settings (default: ${DEFAULT-VALUE}).")
  Path file;

  Path existing() {
    if (Files.notExists(file)) {
      throw new BadInput(
          file + ": no such file; make one with 'freshcast-station init', or give --config");
    }
    return file;
  }
}
