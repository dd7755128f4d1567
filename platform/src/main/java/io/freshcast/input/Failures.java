package io.freshcast.input;

import static java.util.Objects.requireNonNullElse;

import java.io.IOException;
import java.io.PrintWriter;
import java.io.UncheckedIOException;
import java.net.UnknownHostException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.NoSuchFileException;

/** Turns exceptions into the one line and the exit status that a program ends with. */
public final class Failures {
  private Failures() {}

  /** Reports why a program failed and returns its exit status. Only a bug gets a stack trace. */
  public static int report(String program, Exception failure, PrintWriter err) {
    boolean expected =
        failure instanceof BadInput
            || failure instanceof IOException
            || failure instanceof UncheckedIOException;
    String message =
        failure instanceof FileSystemException onFile
            ? onFile.getFile() + ": " + cause(failure)
            : requireNonNullElse(failure.getMessage(), failure.toString());
    err.println(program + ": " + Printable.of(message));
    if (!expected) {
      failure.printStackTrace(err);
    }
    err.flush();
    return failure instanceof BadInput ? 2 : 1;
  }

  /** Reports a wrong command line, and returns its exit status. */
  public static int usage(String command, Exception mistake, PrintWriter err) {
    err.println(
        command
            + ": "
            + Printable.of(String.valueOf(mistake.getMessage()))
            + " (see "
            + command
            + " --help)");
    err.flush();
    return 2;
  }

  /** Describes the root cause in a few words, without the name of a file. */
  public static String cause(Throwable failure) {
    Throwable root = failure;
    while (root.getCause() != null) {
      root = root.getCause();
    }
    if (root instanceof NoSuchFileException) {
      return "no such file or folder";
    } else if (root instanceof AccessDeniedException) {
      return "permission denied";
    } else if (root instanceof FileAlreadyExistsException) {
      return "a file of that name exists";
    } else if (root instanceof UnknownHostException) {
      return "unknown host";
    }
    String message =
        root instanceof FileSystemException onFile ? onFile.getReason() : root.getMessage();
    return requireNonNullElse(message, root.getClass().getSimpleName());
  }
}
