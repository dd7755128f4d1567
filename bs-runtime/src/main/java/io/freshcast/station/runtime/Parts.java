package io.freshcast.station.runtime;

import io.freshcast.input.Failures;
import java.io.IOException;
import java.util.Deque;
import java.util.concurrent.ConcurrentLinkedDeque;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** What has been started, to be closed in the opposite order. */
public final class Parts implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Parts.class);

  private final Deque<AutoCloseable> started = new ConcurrentLinkedDeque<>();

  /** Puts something together from parts. */
  public interface Assembly<T> {
    T from(Parts parts) throws IOException;
  }

  /** Runs an assembly. If that fails, what it had started is closed. */
  public static <T> T assemble(Assembly<T> assembly) throws IOException {
    Parts parts = new Parts();
    try {
      return assembly.from(parts);
    } catch (IOException | RuntimeException e) {
      parts.close();
      throw e;
    }
  }

  public <T extends AutoCloseable> T add(T part) {
    started.push(part);
    return part;
  }

  /** Closes each part once. One that fails does not keep the others open. */
  @Override
  public synchronized void close() {
    for (AutoCloseable part = started.poll(); part != null; part = started.poll()) {
      try {
        part.close();
      } catch (Exception e) {
        LOG.warn("while stopping: {}", Failures.cause(e));
      }
    }
  }
}
