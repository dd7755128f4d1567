package io.freshcast.deploy;

import java.util.Locale;
import picocli.CommandLine;
import picocli.CommandLine.Model.CommandSpec;

/** Writes a program's man page from its picocli commands. */
final class ManPage {
  .replace("\\", "\\e").replace("-", "\\-");
  }
}
