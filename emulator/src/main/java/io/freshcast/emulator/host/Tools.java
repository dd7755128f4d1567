package io.freshcast.emulator.host;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.SECONDS;

import io.freshcast.input.Printable;
import java.io.BufferedReader;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Runs other programs. */
public final class Tools {
  private Tools() {}

  /** A program that runs until it is closed. */
  public static final class Running implements AutoCloseable {
    private static final int KEPT_LINES = 50;

    private final Process process;
    private final BlockingQueue<String> firstLines = new LinkedBlockingQueue<>(KEPT_LINES);

    private Running(Process process, Consumer<String> lines) {
      this.process = process;
      Thread reader =
          new Thread(
              () -> {
                try (BufferedReader out = process.inputReader(UTF_8)) {
                  for (String line; (line = out.readLine()) != null; firstLines.offer(line)) {
                    lines.accept(line);
                  }
                } catch (IOException closed) {
                  // It has been stopped.
                }
              });
      reader.setDaemon(true);
      reader.start();
    }

    /** Waits for one of its first lines to hold some text. */
    public void awaitLine(String text) throws IOException {
      String last = "";
      try {
        for (String line;
            (line = firstLines.poll(process.isAlive() ? 60 : 1, SECONDS)) != null;
            last = line) {
          if (line.contains(text)) {
            return;
          }
        }
      } catch (InterruptedException e) {
        Thread.currentThread().interrupt();
      }
      throw new IOException("a program did not start: " + last);
    }

    @Override
    public void close() {
      process.destroyForcibly().onExit().join();
    }
  }

  public static boolean has(String tool) {
    return places(tool).findAny().isPresent();
  }

  public static String find(String tool) throws IOException {
    return places(tool)
        .findFirst()
        .orElseThrow(() -> new IOException(tool + " is not installed"))
        .toString();
  }

  /** Starts a program, and hands each line of its output and its log to {@code lines}. */
  public static Running start(List<String> command, Consumer<String> lines) throws IOException {
    return new Running(new ProcessBuilder(command).redirectErrorStream(true).start(), lines);
  }

  /** Runs a program to its end, and returns what it printed. */
  public static String run(List<String> command) throws IOException {
    Process process = new ProcessBuilder(command).redirectErrorStream(true).start();
    String output = new String(process.getInputStream().readAllBytes(), UTF_8);
    if (process.onExit().join().exitValue() != 0) {
      throw new IOException(
          Printable.quoted(String.join(" ", command)) + " failed: " + output.strip());
    }
    return output;
  }

  private static Stream<Path> places(String tool) {
    return Pattern.compile(":")
        .splitAsStream(System.getenv("PATH") + ":/usr/sbin:/sbin")
        .map(folder -> Path.of(folder, tool))
        .filter(Files::isExecutable);
  }
}
