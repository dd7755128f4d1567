package io.freshcast.emulator.cli;

import io.freshcast.station.cli.Console;
import java.io.PrintWriter;
import java.util.Arrays;
import java.util.Locale;

/** A progress bar on stderr, if there is a terminal. Any thread may report to it. */
final class Progress implements AutoCloseable {
  private static final int WIDTH = 40;

  private final PrintWriter err;
  private final double[] done;

  Progress(PrintWriter err, int jobs) {
    this.err = err;
    done = new double[jobs];
  }

  /** Notes the share of one job that is done. */
  synchronized void report(int job, double share) {
    done[job] = share;
    double all = Arrays.stream(done).average().orElse(1);
    int filled = (int) (all * WIDTH);
    show(
        String.format(
            Locale.ROOT,
            "[%s%s] %3.0f%%",
            "#".repeat(filled),
            " ".repeat(WIDTH - filled),
            100 * all));
  }

  @Override
  public void close() {
    show("");
  }

  private void show(String line) {
    if (Console.isTerminal(2)) {
      err.print("\r" + line + "\033[K");
      err.flush();
    }
  }
}
