package io.freshcast.emulator.support;

import static java.util.Objects.requireNonNull;

import java.nio.file.Path;

/** Where tests find the project's own files, and the data that comes from outside it. */
public final class Checkout {
  /** Maven runs a module's tests in that module's folder. */
  public static final Path ROOT = Path.of("..").toAbsolutePath().normalize();

  private Checkout() {}

  public static Path data(String name) {
    return Path.of(
        requireNonNull(System.getProperty("freshcast.data"), "-Dfreshcast.data=FOLDER"), name);
  }
}
