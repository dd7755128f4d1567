package io.freshcast.station.log;

import static java.util.concurrent.TimeUnit.SECONDS;

import io.freshcast.input.Printable;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Writes log lines on a thread of its own, and only so many of each kind in a minute. */
public final class RateLimitedLog implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger("io.freshcast.station");
  private static final long MINUTE_NS = 60_000_000_000L;

  private final ThreadPoolExecutor writer =
      new ThreadPoolExecutor(
          1,
          1,
          0,
          SECONDS,
          new ArrayBlockingQueue<>(256),
          new DefaultThreadFactory("freshcast-log", true),
          new ThreadPoolExecutor.DiscardPolicy());

  /** One kind of line. */
  public final class Kind {
    private final int perMinute;
    private long minuteNs = System.nanoTime() - MINUTE_NS;
    private int told;
    private long leftOut;

    private Kind(int perMinute) {
      this.perMinute = perMinute;
    }

    public void warn(Supplier<String> line) {
      tell(LOG::warn, line);
    }

    public void info(Supplier<String> line) {
      tell(LOG::info, line);
    }

    private synchronized void tell(Consumer<String> log, Supplier<String> line) {
      if (System.nanoTime() - minuteNs >= MINUTE_NS) {
        minuteNs = System.nanoTime();
        told = 0;
      }
      if (told == perMinute) {
        leftOut++;
        return;
      }
      told++;
      long before = leftOut;
      leftOut = 0;
      writer.execute(
          () ->
              log.accept(
                  Printable.of(line.get())
                      + (before == 0 ? "" : " (" + before + " such lines were left out)")));
    }
  }

  /** The text of a line is worked out later, on the writer's thread. */
  public Kind kind(int perMinute) {
    return new Kind(perMinute);
  }

  @Override
  public void close() {
    writer.shutdown();
  }
}
